{# A study's page runs this anew at each switch of scenario, so it must leave no listener on the window. #}
const DATA = {{ data | tojson }};
const CREDIT = {{ credit | tojson }};
const TILES = {{ tiles | tojson }};
const INK = {{ palette.INK | tojson }};
const LETTER_COLOURS = {{ palette.LOS | tojson }};
const LETTER_INKS = {
  {% for los, colour in palette.LOS.items() %}
  {{ los }}: {{ colour | ink_on | tojson }},
  {% endfor %}
};

{% set for_all = ["elements", "ratings", "map", "background", "labels", "marks", "worksheet", "table"] %}
{% set for_queues = ["queues", "player"] if data.playback else [] %}
{% for part in for_all + for_queues + ["report"] %}
{% include "script/" ~ part ~ ".js" %}


{% endfor %}
