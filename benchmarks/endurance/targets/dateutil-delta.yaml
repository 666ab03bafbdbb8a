target: dateutil.relativedelta:relativedelta
when: dt1 >= dt2
check: soak_aids:leads_from_one_to_the_other
inputs: {dt1: {date: [0001-01-01, 9999-12-31]}, dt2: {date: [0001-01-01, 9999-12-31]}}
