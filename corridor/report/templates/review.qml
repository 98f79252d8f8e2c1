{# A QGIS style for an import's guesses: a ring around each place, so that the road stays in view, with its rank. #}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<renderer-v2 type="RuleRenderer">
  <rules key="root">
  {% for concern in rings %}
    <rule key="{{ concern }}" label="{{ concern }}" symbol="{{ loop.index0 }}" filter="&quot;concerns&quot; = '{{ concern }}'"/>
  {% endfor %}
  </rules>
  <symbols>
  {% for colour, size in rings.values() %}
    <symbol type="marker" name="{{ loop.index0 }}" alpha="1" clip_to_extent="1">
      <layer class="SimpleMarker" enabled="1" pass="0">
        <Option type="Map">
          <Option name="name" type="QString" value="circle"/>
          <Option name="color" type="QString" value="255,255,255,90"/>
          <Option name="outline_color" type="QString" value="{{ colour | rgba }}"/>
          <Option name="outline_width" type="QString" value="0.8"/>
          <Option name="size" type="QString" value="{{ size }}"/>
        </Option>
      </layer>
    </symbol>
  {% endfor %}
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="concat(&quot;rank&quot;, if(@map_scale &lt; 25000, '. ' || nullif(&quot;other_reading&quot;, ''), ''))"
                isExpression="1" fontSize="10" fontWeight="75" textColor="{{ palette.INK | rgba }}">
      <text-buffer bufferDraw="1" bufferSize="1" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="0" layerType="PointGeometry" dist="3.5" distUnits="MM" priority="10"/>
    <rendering drawLabels="1" obstacle="1"/>
  </settings>
</labeling>
</qgis>
