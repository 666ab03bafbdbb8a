# Two releases of a library, a change in behaviour that its changelog or its source tells of, and a model-written profile.
# No sample shows the change. A finding is that change if `shows` matches "CALL | OLD OUTCOME | NEW OUTCOME".
humanize:
  releases: [4.9.0, 4.11.0]
  change: sizes get the prefixes ronna and quetta
  shows: '\| returns .*\d ?(RB|RiB|QB|QiB|R|Q).$'
  profile: {target: "humanize:naturalsize", inputs: {value: {int: [0, 1.0e+40], dist: log}, binary: {bool: 0.5}}}
packaging:
  releases: ["21.3", "22.0"]
  change: a legacy version is refused
  shows: 'returns LegacyVersion.*raises InvalidVersion'
  profile:
    target: packaging.version:parse
    raises: ValueError
    inputs: {version: {text: [0, 40]}}
    classes: {usual: {inputs: {version: {samples: ["1.0", "2.1rc1", "1!3.post2+local"]}}}}
tomli:
  releases: [2.3.0, 2.4.0]
  change: TOML 1.1 is accepted
  shows: 'raises TOMLDecodeError.*\| returns'
  profile:
    target: wrappers.py:toml
    cover: tomli
    raises: ValueError
    inputs: {text: {text: [0, 200]}}
    classes: {usual: {inputs: {text: {samples: ["a = {b = 1, c = \"x\\n\"}", "[t]\nat = 07:32:00\nxs = [1, 2.5]"]}}}}
isodate:
  releases: [0.6.1, 0.7.2]
  change: a fraction of a microsecond is rounded down
  shows: '[.,]\d+.*\| (returns|raises ValueError: second).*\| returns'
  profile:
    target: isodate:parse_time
    raises: ValueError
    inputs: {timestring: {text: [0, 40]}}
    classes: {usual: {inputs: {timestring: {samples: ["23:20:50", "232050.5Z", "15:27:46+01:00"]}}}}
inflection:
  releases: [0.3.1, 0.4.0]
  change: the plural of passerby
  shows: '(?i)passers?by'
  profile:
    target: inflection:pluralize
    inputs: {word: {text: [0, 30]}}
    classes: {usual: {inputs: {word: {samples: [post, octopus, sheep]}}}}
roman:
  releases: ["3.1", "3.2"]
  change: zero is N
  shows: "returns 'N'"
  profile:
    target: roman:toRoman
    raises: RomanError
    inputs: {n: {int: [-100000, 100000]}}
    classes: {usual: {inputs: {n: {int: [1, 3000]}}}}
python-dateutil:
  releases: [2.8.1, 2.8.2]
  change: colons in a time have to be consistent
  shows: 'returns .*Inconsistent use of colon'
  profile:
    target: wrappers.py:iso_moment
    cover: dateutil
    raises: [ValueError, OverflowError]
    inputs: {text: {text: [0, 40]}}
    classes: {usual: {inputs: {text: {samples: ["2021-03-04T10:20:30", "20210304T102030.5+0100"]}}}}
webcolors:
  releases: [1.9.1, "1.10"]
  change: gray is preferred to grey
  shows: 'grey.*gray'
  profile:
    target: webcolors:hex_to_name
    raises: ValueError
    inputs: {hex_value: {text: [0, 10]}}
    classes: {usual: {inputs: {hex_value: {samples: ["#ffffff", "#000080", "#f00"]}}}}
wcwidth:
  releases: [0.2.8, 0.2.9]
  change: more characters have no width
  shows: 'returns [12] \| returns 0'
  profile:
    target: wcwidth:wcswidth
    inputs: {pwcs: {text: [0, 20]}}
    classes: {usual: {inputs: {pwcs: {samples: [hello, コンニチハ]}}}}
pathspec:
  releases: [0.9.0, 0.10.0]
  change: "`dir/*` matches all that lies below"
  shows: "pattern='[^']*/\\*', .*returns False \\| returns True"
  profile:
    target: wrappers.py:is_ignored
    cover: pathspec
    raises: ValueError
    inputs: {pattern: {text: [0, 20]}, path: {text: [0, 20]}}
    classes:
      usual: {inputs: {pattern: {samples: ["*.py", build/, docs/*.md]}, path: {samples: [a.py, build/x/y, docs/a/b.md]}}}
semver:
  releases: [2.13.0, 3.0.0]
  change: a version to match needs no operator
  shows: 'match_expr=.\d.*raises ValueError.*\| returns'
  profile:
    target: semver:match
    raises: ValueError
    inputs: {version: {text: [0, 20]}, match_expr: {text: [0, 20]}}
    classes: {usual: {inputs: {version: {samples: [1.2.3, 2.0.0-rc.1]}, match_expr: {samples: [">=1.0.0", "!=2.0.0"]}}}}
