target: yaml:safe_load
raises: [yaml.YAMLError]
inputs: [{text: [0, 100]}]
classes:
  usual: {inputs: [{samples: ["a: [1, 0x1f, 2001-02-03]\nb: &x {c: !!float 1}\nd: *x\n", "- |\n  t\n- \"\\u00e9\"\n- ? k\n"], typos: 0.6}]}
