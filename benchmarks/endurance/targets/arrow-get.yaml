target: arrow:get
raises: [ValueError]
inputs: [{text: [0, 40]}]
classes:
  iso: {weight: 3, expect: accept, inputs: [{regex: '20\d\d-0[1-9]-1\dT[01]\d:[0-5]\d(Z|\+0\d:00)'}]}
  slip: {inputs: [{samples: ["2020-W05-3", "20200102T030405.678Z", "2019-365T24:00"], typos: 0.7}]}
  stamp: {inputs: [{float: [-1e12, 1e16], dist: log, nan: true}]}
