target: slugify:slugify
inputs:
  text: {text: [0, 60], edges: ['&#x110000;', '&amp;']}
  max_length: {int: [0, 30]}
  word_boundary: {bool: 0.5}
  stopwords: {list: {text: [0, 3], alphabet: ascii}, length: [0, 2]}
weightings:
  entities: {inputs: {text: {regex: '(&#x?\d{1,8};){1,3}'}}}
