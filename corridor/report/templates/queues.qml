{# A QGIS style for queues: a bar beside the segment's own line, on the driving side. Sizes are millimetres. #}
{% set casing_width = 2.2 %}
{% set bar_width = 1.6 %}
{% set offset_to_driving_side = 2.5 %}
{% macro stroke(colour, width, pass) %}
<layer class="SimpleLine" enabled="1" pass="{{ pass }}">
  <Option type="Map">
    <Option name="line_color" type="QString" value="{{ colour | rgba }}"/>
    <Option name="line_width" type="QString" value="{{ width }}"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="{{ offset_to_driving_side * side }}"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
</layer>
{% endmacro %}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Temporal">
{% include "temporal.qml" %}
<renderer-v2 type="singleSymbol" symbollevels="1">
  <symbols>
    <symbol type="line" name="0" alpha="1" clip_to_extent="1">
    {{ stroke("#ffffff", casing_width, 0) }}
    {{ stroke(palette.INK, bar_width, 1) }}
    </symbol>
  </symbols>
</renderer-v2>
</qgis>
