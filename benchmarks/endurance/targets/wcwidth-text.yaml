target: wcwidth:wcswidth
inputs: [{text: [0, 2000]}, {choice: [null, {int: [0, 50]}]}]
