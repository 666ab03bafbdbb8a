target: packaging.version:Version
raises: [packaging.version.InvalidVersion]
classes:
  plain: {weight: 9, expect: accept, inputs: [{regex: '\d{1,3}(\.\d{1,3}){0,3}((a|b|rc)\d)?(\.post\d)?'}]}
  words: {expect: reject, cost: 5, inputs: [{text: [1, 9], alphabet: '[a-z]'}]}
profiles:
  careless: {plain: 1, words: 1}
