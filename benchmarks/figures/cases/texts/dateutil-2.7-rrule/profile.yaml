target: dateutil.rrule:rrulestr
raises: [ValueError, OverflowError]
cover: [dateutil]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "FREQ=DAILY;COUNT=5"
          - "DTSTART:19970902T090000\nRRULE:FREQ=WEEKLY;BYDAY=TU,+1TH"
          - "RRULE:FREQ=YEARLY;UNTIL=20000131T090000;BYMONTH=1"
          - "FREQ=MONTHLY;INTERVAL=2;BYDAY=MO(-1);WKST=SU"
          - "RDATE:19970904T090000\nEXDATE;VALUE=DATE-TIME:19970911T090000"
