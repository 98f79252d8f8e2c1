<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<renderer-v2 type="categorizedSymbol" attr="los" symbollevels="1">
  <categories>
    <category value="A" label="A" symbol="0" render="true"/>
    <category value="B" label="B" symbol="1" render="true"/>
    <category value="C" label="C" symbol="2" render="true"/>
    <category value="D" label="D" symbol="3" render="true"/>
    <category value="E" label="E" symbol="4" render="true"/>
    <category value="F" label="F" symbol="5" render="true"/>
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
    <Option name="line_color" type="QString" value="33,102,172,255"/>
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
    <Option name="line_color" type="QString" value="103,169,207,255"/>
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
    <Option name="line_color" type="QString" value="199,233,224,255"/>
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
    <Option name="line_color" type="QString" value="253,213,92,255"/>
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
    <Option name="line_color" type="QString" value="236,112,20,255"/>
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
    <symbol type="line" name="5" alpha="1" clip_to_extent="1">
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

    <layer class="SimpleLine" enabled="1" pass="6">
  <Option type="Map">
    <Option name="line_color" type="QString" value="142,1,51,255"/>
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
    <text-style fieldName="los" isExpression="0" fontSize="9" fontWeight="75" textColor="29,35,41,255">
      <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255"/>
    </text-style>
    <placement placement="4" layerType="LineGeometry" priority="3"/>
    <rendering drawLabels="1" minFeatureSize="6" obstacle="0"/>
  </settings>
</labeling>
</qgis>