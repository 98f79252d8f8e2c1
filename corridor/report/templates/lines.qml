{% macro stroke(colour, width, pass) %}
<layer class="SimpleLine" enabled="1" pass="{{ pass }}">
  <Option type="Map">
    <Option name="line_color" type="QString" value="{{ colour | rgba }}"/>
    <Option name="line_width" type="QString" value="{{ width + 0.9 }}"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="{{ 0.8 * side }}"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  {% if lanes %}
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="{{ width }} + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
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
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<renderer-v2 type="categorizedSymbol" attr="{{ column }}" symbollevels="1">
  <categories>
  {% for value in colours %}
    <category value="{{ value }}" label="{{ value }}" symbol="{{ loop.index0 }}" render="true"/>
  {% endfor %}
  </categories>
  <symbols>
  {% for colour in colours.values() %}
    <symbol type="line" name="{{ loop.index0 }}" alpha="1" clip_to_extent="1">
    {{ stroke(palette.INK, 0.7, 0) }}
    {{ stroke(colour, 0.45, loop.index) }}
    </symbol>
  {% endfor %}
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="{{ label }}" isExpression="0" fontSize="9" fontWeight="75" textColor="{{ palette.INK | rgba }}">
      <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="4" layerType="LineGeometry" priority="3"/>
    <rendering drawLabels="1" minFeatureSize="6" obstacle="0"/>
  </settings>
</labeling>
</qgis>
