{# A QGIS style for the stations: a diamond in the colour of each one's status, labelled with its segment. #}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<renderer-v2 type="RuleRenderer">
  <rules key="root">
  {% for status in colours %}
    <rule key="{{ status }}" label="{{ status }}" symbol="{{ loop.index0 }}" filter="&quot;status&quot; = '{{ status }}'"/>
  {% endfor %}
  </rules>
  <symbols>
  {% for colour in colours.values() %}
    <symbol type="marker" name="{{ loop.index0 }}" alpha="1" clip_to_extent="1">
      <layer class="SimpleMarker" enabled="1" pass="0">
        <Option type="Map">
          <Option name="name" type="QString" value="diamond"/>
          <Option name="color" type="QString" value="{{ colour | rgba }}"/>
          <Option name="outline_color" type="QString" value="{{ palette.INK | rgba }}"/>
          <Option name="size" type="QString" value="3"/>
        </Option>
      </layer>
    </symbol>
  {% endfor %}
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="concat(&quot;station&quot;, ': ' || nullif(&quot;segment&quot;, ''))"
                isExpression="1" fontSize="8" textColor="{{ palette.INK | rgba }}">
      <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="0" layerType="PointGeometry" dist="2" distUnits="MM" priority="4"/>
    <rendering drawLabels="1" scaleVisibility="1" scaleMin="0" scaleMax="25000"/>
  </settings>
</labeling>
</qgis>
