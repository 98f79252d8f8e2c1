{# A QGIS style for the first bottlenecks: a dot in the colour of the letter that each causes, labelled with its rank. #}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<renderer-v2 type="RuleRenderer">
  <rules key="root">
  {% for letter in palette.LOS %}
    <rule key="{{ letter }}" label="causes {{ letter }}" symbol="{{ loop.index0 }}"
          filter="&quot;rank&quot; &lt;= {{ last_rank_shown }} AND &quot;los_caused&quot; = '{{ letter }}'"/>
  {% endfor %}
  </rules>
  <symbols>
  {% for colour in palette.LOS.values() %}
    <symbol type="marker" name="{{ loop.index0 }}" alpha="1" clip_to_extent="1">
      <layer class="SimpleMarker" enabled="1" pass="0">
        <Option type="Map">
          <Option name="name" type="QString" value="circle"/>
          <Option name="color" type="QString" value="{{ colour | rgba }}"/>
          <Option name="outline_color" type="QString" value="{{ palette.INK | rgba }}"/>
          <Option name="size" type="QString" value="3.6"/>
        </Option>
      </layer>
    </symbol>
  {% endfor %}
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="concat(&quot;rank&quot;, '. ', &quot;id&quot;, ': ', &quot;los&quot;, ' ', round(&quot;x&quot;, 2))"
                isExpression="1" fontSize="10" fontWeight="75" textColor="{{ palette.INK | rgba }}">
      <text-buffer bufferDraw="1" bufferSize="1" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="0" layerType="PointGeometry" dist="3" distUnits="MM" priority="10"/>
    <rendering drawLabels="1" obstacle="1"/>
  </settings>
</labeling>
</qgis>
