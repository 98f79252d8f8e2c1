{# Part of a QGIS style: each feature shows from its `start` up to its `end`. Mode 2 takes both from fields. #}
<temporal enabled="1" mode="2" startField="start" endField="end" limitMode="0" accumulate="0"/>

