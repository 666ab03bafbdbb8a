target: tomlkit:parse
raises: [tomlkit.exceptions.TOMLKitError]
inputs: [{text: [0, 100]}]
classes:
  usual: {inputs: [{samples: ["[a.b]\nc = [1, 2.5, 'x']\nd = 1979-05-27T07:32:00Z\n", "[[t]]\nu = {v.w = \"\\n\"}\n[t.x]\n"], typos: 0.6}]}
