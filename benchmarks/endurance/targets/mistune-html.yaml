target: mistune:markdown
inputs:
  - {text: [0, 200]}
classes:
  usual: {inputs: [{samples: ["# T\n\n*a* **b** `c` [d](/e \"f\")\n", "> - x\n>   1. y\n\n```py\nz\n```\n", "[r]: /u\n\n![i][r] <b>"], typos: 0.5}]}
