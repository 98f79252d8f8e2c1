{# A QGIS style for segments: a coloured line on a dark casing, wider with more lanes. Sizes are millimetres. #}
{% set casing_width = 0.7 %}
{% set colour_width = 0.45 %}
{% set width_a_lane = 0.3 %}
{% set width_without_lanes = 0.9 %}
{% set offset_to_driving_side = 0.8 %}
{# One line of a symbol. Higher passes are drawn later, so no casing covers a colour and worse letters lie on top. #}
{% macro stroke(colour, width, pass) %}
<layer class="SimpleLine" enabled="1" pass="{{ pass }}">
  <Option type="Map">
    <Option name="line_color" type="QString" value="{{ colour | rgba }}"/>
    <Option name="line_width" type="QString" value="{{ width + width_without_lanes }}"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="{{ offset_to_driving_side * side }}"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  {% if has_lanes %}
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="{{ width }} + {{ width_a_lane }} * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
  {% endif %}
</layer>
{% endmacro %}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling{{ "|Fields|Forms" if fields }}" labelsEnabled="1">
<renderer-v2 type="categorizedSymbol" attr="{{ column }}" symbollevels="1">
  <categories>
  {% for value in colours %}
    <category value="{{ value }}" label="{{ value }}" symbol="{{ loop.index0 }}" render="true"/>
  {% endfor %}
  {% if column == "los" %}
    {# The empty value stands for all others, and so for a segment without a letter. #}
    <category value="" label="{{ without_a_letter }}" symbol="{{ colours | length }}" render="true"/>
  {% endif %}
  </categories>
  <symbols>
  {% for colour in colours.values() %}
    <symbol type="line" name="{{ loop.index0 }}" alpha="1" clip_to_extent="1">
    {{ stroke(palette.INK, casing_width, 0) }}
    {{ stroke(colour, colour_width, loop.index) }}
    </symbol>
  {% endfor %}
  {% if column == "los" %}
    <symbol type="line" name="{{ colours | length }}" alpha="1" clip_to_extent="1">
    {{ stroke(palette.INK, casing_width, 0) }}
    {{ stroke(palette.NOT_RATED_GREY, colour_width, 1) }}
    </symbol>
  {% endif %}
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="{{ label_column }}" isExpression="0" fontSize="9" fontWeight="75" textColor="{{ palette.INK | rgba }}">
      <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="4" layerType="LineGeometry" priority="3"/>
    <rendering drawLabels="1" minFeatureSize="6" obstacle="0"/>
  </settings>
</labeling>
{% if fields %}
{% include "form.qml" %}
{% endif %}
</qgis>
