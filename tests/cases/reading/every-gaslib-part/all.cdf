<combinedDecisions xmlns="http://gaslib.zib.de/CombinedDecisions">
  <decisionGroup id="g">
    <validity>
      <min><referenceTemperature value="270"/></min><max><date day="2026-01-31"/></max>
      <minEx><date day="2025-01-31"/></minEx><maxEx><referenceTemperature value="290"/></maxEx>
    </validity>
    <sourceComment>One of every part of the schema</sourceComment>
    <decision id="1" fullName="first">
      <valve id="v" value="1" flowDirection="1"/>
      <controlValve id="cv" value="1" mode="active"/>
      <compressorStation id="c" value="1" mode="active" config="line"/>
    </decision>
  </decisionGroup>
</combinedDecisions>
