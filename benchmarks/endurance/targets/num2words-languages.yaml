target: num2words:num2words
raises: [NotImplementedError, OverflowError]
inputs:
  number: {choice: [{int: [0, 1e15], dist: log}, {decimal: [0, 1000], places: 2}]}
  lang: {choice: [en, de, fr, es]}
  to: {choice: [cardinal, year, currency]}
cover: [num2words.base, num2words.lang_EN, num2words.lang_DE, num2words.currency]
