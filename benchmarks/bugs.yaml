# Old releases for bugs.py. Each target takes a text of up to 300 characters, and `rest` after it.
arrow:
  install: [arrow==0.15.0]
  target: arrow:get
  raises: [ValueError, arrow.parser.ParserError]
  samples: ["2020-01-02T03:04:05.678+01:00", "2019-12-31", "20200102T030405Z"]
bibtexparser:
  install: [bibtexparser==1.1.0, pyparsing==2.4.7, future==1.0.0]
  target: bibtexparser:loads
  raises: [KeyError]  # for an undefined string
  samples: ["@string{j = \"Notes\"}\n@article{k1,\n author = {A. Writer},\n journal = j # \" 2\",\n year = 2020\n}\n"]
cssselect:
  install: [cssselect==1.0.3]
  target: cssselect:parse
  raises: [cssselect.SelectorError]
  samples: ["div.note > a[href^='http']:not(.old)", "ul li:nth-child(2n+1), #top::before"]
html2text:
  install: [html2text==2019.8.11]
  target: html2text:html2text
  samples:
    - <h1>Hi</h1><p>Some <b>bold</b> &amp; <a href="/x">link</a></p>
    - <ol start="2"><li>a</li></ol><table><tr><td>1</td></tr></table><img src="a.png" alt="b">
icalendar:
  install: [icalendar==4.0.3, pytz==2024.1]
  target: icalendar:Calendar.from_ical
  raises: [ValueError]
  samples:
    - |
      BEGIN:VCALENDAR
      BEGIN:VEVENT
      SUMMARY:Lunch
      DTSTART;TZID=Europe/Oslo:20200102T120000
      DURATION:PT1H
      RRULE:FREQ=WEEKLY;COUNT=3
      END:VEVENT
      END:VCALENDAR
jmespath:
  install: [jmespath==0.9.3]
  target: jmespath:search
  raises: [jmespath.exceptions.JMESPathError]
  samples: ["a.b[0]", "a.b[?@ > `1`] | length(@)", "{n: c, m: max(a.b[1:])}", "sort_by(d, &k)[*].k || 'x'"]
  rest: [{a: {b: [1, 2, 3]}, c: text, d: [{k: 2}, {k: 1}]}]
json5:
  install: [json5==0.9.0]
  target: json5:loads
  raises: [ValueError]
  samples: ["{a: 1, 'b': [true, null, -2.5e3,], // note\n}", '["x\n", 0x1F]']
mistune:
  install: [mistune==2.0.0]
  target: mistune:markdown
  samples:
    - "# Title\n\nSome *words* and a [link](page.html \"t\").\n\n- one\n- two\n\n> quote\n"
    - "Heading\n=======\n\n1. `first`\n2. ![pic][p]\n\n<div>html &amp; more</div>\n\n[p]: a.png\n"
pyyaml:
  install: [PyYAML==5.1]
  target: yaml:safe_load
  raises: [yaml.YAMLError]
  samples: ["name: demo\nports: [80, 443]\nwhen: 2020-01-02\n", "- &a {k: \"v\", n: 1.5}\n- *a\n- |\n  text\n"]
toml:
  install: [toml==0.10.0]
  target: toml:loads
  raises: [ValueError]
  samples:
    - "name = \"demo\"\nport = 8080\n\n[paths]\nroot = '/srv'\nlist = [1, 2]\n"
    - "[[item]]\nwhen = 2020-01-02T03:04:05Z\nsize = {w = 1.5, ok = true}\n"
