target: case:formatted_number_parses_back
raises: []
cover: [babel]
timeout: 1s

inputs:
  # At most 28 digits once formatted: the precision of the default decimal context.
  digits: {int: [-999999999999999, 999999999999999], dist: log}
  exponent: {int: [-20, 6]}
  locale:
    choice: [en_US, en_GB, en_IN, de_DE, de_CH, fr_FR, es_ES, es_MX, it_IT, pt_BR, nl_NL, pl_PL, ru_RU, sv_SE,
             tr_TR, hi_IN, ja_JP, zh_CN, ko_KR, th_TH]
  pattern: {choice: [null, "#,##0", "#,##0.00", "0.####", "#,##,##0.0", "000.000000"]}
  quantize: {bool: 0.5}
  group: {bool: 0.7}

classes:
  prices:
    weight: 60
    expect: accept
    inputs:
      digits: {int: [1, 10000000], dist: log}
      exponent: -2
      locale: {choice: [en_US, en_GB, de_DE, fr_FR, es_ES, pt_BR]}
      pattern: "#,##0.00"
      quantize: true
      group: true
  statistics:
    weight: 40
    expect: accept
    inputs:
      digits: {int: [-1000000000, 1000000000], dist: log}
      exponent: {int: [-4, 0]}
      locale: {choice: [en_US, en_IN, de_DE, fr_FR, ja_JP]}
      pattern: null
      quantize: true
      group: true
