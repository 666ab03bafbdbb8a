target: case:run
raises: [liquid.exceptions.Error]
cover: [liquid]

inputs:
  source: {text: [0, 500]}

classes:
  usual:
    inputs:
      source:
        samples:
          - "Hi {{ user.name | upcase | append: '!' }} {{ items[0] | plus: 1.5 }}"
          - "{% for i in items limit: 2 offset: 1 reversed %}{{ forloop.index }}{% cycle 'a', 'b' %}{% else %}none{% endfor %}"
          - "{% if user and items.size > 1 %}a{% elsif title contains 'O' %}b{% else %}c{% endif %}{% unless x == nil %}d{% endunless %}"
          - "{% assign n = items | sort | first %}{% capture t %}{{ n }}{% endcapture %}{% increment c %}"
          - "{% case title %}{% when 'a', 'b' %}x{% else %}y{% endcase %}{% comment %}no{% endcomment %}{% raw %}{{ a }}{% endraw %}"
          - "{% tablerow i in (1..3) cols: 2 %}{{ i | times: 2 }}{% break %}{% endtablerow %}"
