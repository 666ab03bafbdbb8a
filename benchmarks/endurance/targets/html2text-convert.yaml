target: html2text:html2text
inputs:
  - grammar:
      start: ['<node>', '<node><start>']
      node: ['<word>', '<b><start></b>', '<ol start="<word>"><li><start></li></ol>', '<a href="<word>"><start></a>', '&#<n>;', '<![<word>']
      word: {text: [0, 6]}
      n: {int: [0, 1e7], dist: log}
    depth: 8
