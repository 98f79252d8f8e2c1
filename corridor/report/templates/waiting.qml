{# A QGIS style for vehicles that wait outside the network: a square, labelled with their number. #}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling|Temporal" labelsEnabled="1">
{% include "temporal.qml" %}
<renderer-v2 type="singleSymbol">
  <symbols>
    <symbol type="marker" name="0" alpha="1" clip_to_extent="1">
      <layer class="SimpleMarker" enabled="1" pass="0">
        <Option type="Map">
          <Option name="name" type="QString" value="square"/>
          <Option name="color" type="QString" value="{{ palette.INK | rgba }}"/>
          <Option name="outline_color" type="QString" value="255,255,255,255"/>
          <Option name="size" type="QString" value="4"/>
        </Option>
      </layer>
    </symbol>
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="concat(round(&quot;waiting_veh&quot;), ' waiting')"
                isExpression="1" fontSize="10" fontWeight="75" textColor="{{ palette.INK | rgba }}">
      <text-buffer bufferDraw="1" bufferSize="1" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="0" layerType="PointGeometry" dist="4" distUnits="MM" priority="10"/>
    <rendering drawLabels="1" obstacle="1"/>
  </settings>
</labeling>
</qgis>
