<?xml version="1.0" encoding="UTF-8"?>
<combinedDecisions xmlns="http://gaslib.zib.de/CombinedDecisions">
  <decisionGroup id="g">
    <decision id="1">
      <valve id="v" value="1"/>
      <compressorStation id="c" value="0"/>
    </decision>
    <decision id="2">
      <valve id="v" value="0"/>
      <compressorStation id="c" value="1" flowDirection="0"/>
    </decision>
  </decisionGroup>
</combinedDecisions>
