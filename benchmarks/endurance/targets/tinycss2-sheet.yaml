target: tinycss2:parse_stylesheet
inputs: [{text: [0, 1500]}]
classes:
  usual: {inputs: [{samples: ["@media (a: 1e3px) { b > c { d: url(e) \"f\\41\" #123 U+4?? } } /* g */"], typos: 0.5}]}
