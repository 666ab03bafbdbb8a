target: webcolors:rgb_to_rgb_percent
inputs: [{tuple: [{int: [-9, 300]}, {int: [0, 255], dist: normal}, {bits: 8, p: 0.9}]}]
model: {w: 16}
