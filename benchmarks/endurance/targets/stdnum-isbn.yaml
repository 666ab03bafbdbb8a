target: stdnum.isbn:validate
raises: [stdnum.exceptions.ValidationError]
inputs: {number: {regex: '(97[89]-?)?\d{9}[\dX]', typos: 0.3}, convert: {bool: 0.5}}
