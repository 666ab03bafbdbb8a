target: idna:encode
raises: [UnicodeError]
inputs: {s: {text: [0, 70], edges: [xn--a, faß.example]}, uts46: {bool: 0.5}, std3_rules: {bool: 0.5}}
