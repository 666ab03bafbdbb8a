# The address lists of RFC 5322, with its obsolete forms and RFC 2047's encoded words.
target: email._header_value_parser:get_address_list
cover: [email._header_value_parser, email._encoded_words]
raises: [email.errors.HeaderParseError]
inputs:
  - grammar:
      start: [{weight: 30, is: "<address>"}, {weight: 10, is: "<address>, <start>"}, "<gap>,<start>"]
      address: [{weight: 40, is: "<mailbox>"}, "<phrase>:<members>;<gap>"]
      members: ["<gap>", {weight: 3, is: "<mailbox>"}, {weight: 2, is: "<mailbox>,<members>"}, ",<members>"]
      mailbox: [{weight: 5, is: "<spec>"}, {weight: 5, is: "<phrase> <angle>"}, "<angle>"]
      angle: [{weight: 60, is: "<gap><<spec>><gap>"}, "<<route>:<spec>>", "< >"]
      route: [{weight: 4, is: "@<domain>"}, "@<domain>,<route>", "<gap>,<route>"]
      spec: [{weight: 80, is: "<local>@<domain>"}, "<local>"]
      local: [{weight: 60, is: "<gap><dotted><gap>"}, {weight: 2, is: "<quoted>"}, "<word>.<word>", "<atom>..<atom>", "<atom>."]
      domain: [{weight: 80, is: "<gap><atom>.<dotted><gap>"}, "<gap>[<literal>]<gap>", "<atom> . <domain>"]
      literal: [{weight: 6, is: "10.0.0.1"}, " <atom> ", '<atom>\]', ""]
      dotted: [{weight: 3, is: "<atom>"}, "<atom>.<dotted>"]
      phrase: [{weight: 10, is: "<word>"}, {weight: 8, is: "<word> <phrase>"}, "<word>. <phrase>"]
      word: [{weight: 30, is: "<atom>"}, {weight: 4, is: "<quoted>"}, "<encoded>"]
      quoted: ['<gap>"<text>"<gap>']
      text: [{weight: 30, is: "<atom>"}, {weight: 10, is: "<atom> <text>"}, '\"<text>', '\\<text>', "<encoded>", "", "\x01"]
      encoded: ["=?<charset>?<payload>?="]
      charset: [{weight: 20, is: utf-8}, {weight: 4, is: iso-8859-1}, "utf-8*en", unknown-8bit, nonesuch]
      payload: [{weight: 10, is: "q?<atom>=C3=A9"}, {weight: 8, is: "b?w6k="}, "q?<atom>_=FF", "b?w6k", "b?w6k=!", "x?<atom>"]
      gap: [{weight: 150, is: ""}, {weight: 6, is: " "}, "(<comment>)", " (<comment>) "]
      comment: [{weight: 20, is: "<atom>"}, {weight: 5, is: "<atom> <comment>"}, "(<comment>)", '\)', ""]
      atom: {regex: '[a-z]{2,7}'}
