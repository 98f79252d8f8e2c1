{# Part of a QGIS style: the form of a network. A constraint's strength is 1 if it is enforced, 2 if it only warns. #}
<fieldConfiguration>
{% for field in fields %}
  <field name="{{ field.name }}">
  {% if field.choices %}
    <editWidget type="ValueMap"><config><Option type="Map">
      <Option name="map" type="List">
      {% for entry, cell in field.choices.items() %}
        <Option type="Map"><Option name="{{ entry }}" type="QString" value="{{ cell }}"/></Option>
      {% endfor %}
      </Option>
    </Option></config></editWidget>
  {% elif field.whole_limits %}
    <editWidget type="Range"><config><Option type="Map">
      <Option name="Style" type="QString" value="SpinBox"/>
      <Option name="AllowNull" type="bool" value="true"/>
      <Option name="Min" type="int" value="{{ field.whole_limits[0] }}"/>
      <Option name="Max" type="int" value="{{ field.whole_limits[1] }}"/>
      <Option name="Step" type="int" value="1"/>
      <Option name="Precision" type="int" value="0"/>
    </Option></config></editWidget>
  {% else %}
    <editWidget type="TextEdit"><config><Option/></config></editWidget>
  {% endif %}
  </field>
{% endfor %}
</fieldConfiguration>
<constraints>
{% for field in fields if field.rule %}
  <constraint field="{{ field.name }}" constraints="4" exp_strength="{{ 1 if field.is_enforced else 2 }}"/>
{% endfor %}
</constraints>
<constraintExpressions>
{% for field in fields %}
  <constraint field="{{ field.name }}" exp="{{ field.rule }}" desc="{{ field.rule_in_words }}"/>
{% endfor %}
</constraintExpressions>
<editorlayout>generatedlayout</editorlayout>
<labelOnTop>
{% for field in fields %}
  <field name="{{ field.name }}" labelOnTop="1"/>
{% endfor %}
</labelOnTop>
<dataDefinedFieldProperties>
{% for field in fields %}
  <field name="{{ field.name }}">
    <Option type="Map">
      <Option name="properties" type="Map">
        <Option name="dataDefinedAlias" type="Map">
          <Option name="active" type="bool" value="true"/>
          <Option name="expression" type="QString" value="'{{ field.label.replace("'", "''").replace("\n", "\\n") }}'"/>
          <Option name="type" type="int" value="3"/>
        </Option>
      </Option>
      <Option name="type" type="QString" value="collection"/>
    </Option>
  </field>
{% endfor %}
</dataDefinedFieldProperties>
