target: cssselect:parse
raises: [cssselect.SelectorError]
inputs: [{text: [0, 80]}]
classes:
  usual: {inputs: [{samples: ["div.note > a[href^='x']:not(.old)", "ul li:nth-child(2n+1), #top::before"], typos: 0.6}]}
