target: case:date_converts_back
raises: []
cover: [convertdate]
timeout: 1s

# Arithmetic calendars only, from a year after the latest of their epochs.
inputs:
  calendar: {choice: [julian, hebrew, islamic, coptic, indian_civil, armenian, iso, ordinal, mayan]}
  day: {date: [0624-01-01, 9999-12-31]}

classes:
  current:
    weight: 75
    expect: accept
    inputs:
      calendar: {choice: [hebrew, islamic, julian, coptic], weights: [4, 4, 1, 1]}
      day: {date: [2000-01-01, 2035-12-31]}
  genealogy:
    weight: 25
    expect: accept
    inputs:
      calendar: {choice: [julian, hebrew], weights: [2, 1]}
      day: {date: [1600-01-01, 1950-12-31]}
