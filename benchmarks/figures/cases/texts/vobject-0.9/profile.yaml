target: vobject:readOne
raises: [ValueError, StopIteration, vobject.base.VObjectError]
cover: [vobject]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "BEGIN:VCARD\nVERSION:3.0\nN:Doe;J;;;\nFN:J\nEND:VCARD\n"
          - "BEGIN:VCARD\nPHOTO;ENCODING=b:YWJj\nEND:VCARD\n"
          - "BEGIN:VCARD\nNOTE;ENCODING=QUOTED-PRINTABLE;CHARSET=utf-8:a=3D\nEND:VCARD\n"
          - "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART;TZID=UTC:20200102T030405\nDURATION:P1DT2H\nEND:VEVENT\nEND:VCALENDAR\n"
