<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<renderer-v2 type="categorizedSymbol" attr="kind" symbollevels="1">
  <categories>
    <category value="basic" label="basic" symbol="0" render="true"/>
    <category value="ramp" label="ramp" symbol="1" render="true"/>
    <category value="merge" label="merge" symbol="2" render="true"/>
    <category value="diverge" label="diverge" symbol="3" render="true"/>
    <category value="weave" label="weave" symbol="4" render="true"/>
  </categories>
  <symbols>
    <symbol type="line" name="0" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" pass="0">
  <Option type="Map">
    <Option name="line_color" type="QString" value="29,35,41,255"/>
    <Option name="line_width" type="QString" value="1.6"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.7 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    <layer class="SimpleLine" enabled="1" pass="1">
  <Option type="Map">
    <Option name="line_color" type="QString" value="140,150,160,255"/>
    <Option name="line_width" type="QString" value="1.35"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.45 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    </symbol>
    <symbol type="line" name="1" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" pass="0">
  <Option type="Map">
    <Option name="line_color" type="QString" value="29,35,41,255"/>
    <Option name="line_width" type="QString" value="1.6"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.7 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    <layer class="SimpleLine" enabled="1" pass="2">
  <Option type="Map">
    <Option name="line_color" type="QString" value="201,206,212,255"/>
    <Option name="line_width" type="QString" value="1.35"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.45 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    </symbol>
    <symbol type="line" name="2" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" pass="0">
  <Option type="Map">
    <Option name="line_color" type="QString" value="29,35,41,255"/>
    <Option name="line_width" type="QString" value="1.6"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.7 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    <layer class="SimpleLine" enabled="1" pass="3">
  <Option type="Map">
    <Option name="line_color" type="QString" value="27,120,55,255"/>
    <Option name="line_width" type="QString" value="1.35"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.45 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    </symbol>
    <symbol type="line" name="3" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" pass="0">
  <Option type="Map">
    <Option name="line_color" type="QString" value="29,35,41,255"/>
    <Option name="line_width" type="QString" value="1.6"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.7 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    <layer class="SimpleLine" enabled="1" pass="4">
  <Option type="Map">
    <Option name="line_color" type="QString" value="118,42,131,255"/>
    <Option name="line_width" type="QString" value="1.35"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.45 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    </symbol>
    <symbol type="line" name="4" alpha="1" clip_to_extent="1">
    <layer class="SimpleLine" enabled="1" pass="0">
  <Option type="Map">
    <Option name="line_color" type="QString" value="29,35,41,255"/>
    <Option name="line_width" type="QString" value="1.6"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.7 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    <layer class="SimpleLine" enabled="1" pass="5">
  <Option type="Map">
    <Option name="line_color" type="QString" value="240,140,192,255"/>
    <Option name="line_width" type="QString" value="1.35"/>
    <Option name="line_width_unit" type="QString" value="MM"/>
    <Option name="offset" type="QString" value="0.8"/>
    <Option name="offset_unit" type="QString" value="MM"/>
    <Option name="capstyle" type="QString" value="flat"/>
    <Option name="joinstyle" type="QString" value="round"/>
  </Option>
  <data_defined_properties>
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="outlineWidth" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="0.45 + 0.3 * coalesce(&quot;lanes&quot;, 2)"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </data_defined_properties>
</layer>

    </symbol>
  </symbols>
</renderer-v2>
<labeling type="simple">
  <settings>
    <text-style fieldName="id" isExpression="0" fontSize="9" fontWeight="75" textColor="29,35,41,255">
      <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="4" layerType="LineGeometry" priority="3"/>
    <rendering drawLabels="1" minFeatureSize="6" obstacle="0"/>
  </settings>
</labeling>
</qgis>