target: packaging.requirements:Requirement
raises: [ValueError]
inputs: [{text: [0, 120], alphabet: printable}]
classes:
  usual: {inputs: [{samples: ["a[b,c]>=1.0,!=1.5.*; python_version < '3.9' and (os_name == 'nt')", "x ~= 2.1"], typos: 0.5}]}
