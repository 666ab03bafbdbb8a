target: pyrsistent:freeze
check: soak_aids:thaws
inputs: [{strategy: 'soak_aids:documents'}]
