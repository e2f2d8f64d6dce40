<?xml version="1.0" encoding="UTF-8"?>
<compressorStations xmlns="http://gaslib.zib.de/CompressorStations">
  <compressorStation id="c">
    <compressors>
      <turboCompressor id="wheel" drive="turbine">
        <speedMin unit="per_min" value="5000"/>
        <speedMax value="10000"/>
        <n_isoline_coeff_1 value="0"/>
        <n_isoline_coeff_2 value="0"/>
        <n_isoline_coeff_3 value="6e-07"/>
        <n_isoline_coeff_4 value="0"/>
        <n_isoline_coeff_5 value="0"/>
        <n_isoline_coeff_6 value="0"/>
        <n_isoline_coeff_7 value="-1.2"/>
        <n_isoline_coeff_8 value="0"/>
        <n_isoline_coeff_9 value="0"/>
        <eta_ad_isoline_coeff_1 value="0.45"/>
        <eta_ad_isoline_coeff_2 value="0"/>
        <eta_ad_isoline_coeff_3 value="0"/>
        <eta_ad_isoline_coeff_4 value="0.22"/>
        <eta_ad_isoline_coeff_5 value="0"/>
        <eta_ad_isoline_coeff_6 value="0"/>
        <eta_ad_isoline_coeff_7 value="-0.034"/>
        <eta_ad_isoline_coeff_8 value="0"/>
        <eta_ad_isoline_coeff_9 value="0"/>
        <surgeline_coeff_1 value="0"/>
        <surgeline_coeff_2 value="0"/>
        <surgeline_coeff_3 value="14"/>
        <chokeline_coeff_1 value="0"/>
        <chokeline_coeff_2 value="0"/>
        <chokeline_coeff_3 value="1.2"/>
      </turboCompressor>
      <pistonCompressor id="crank" drive="motor">
        <speedMin value="150"/>
        <speedMax value="300"/>
        <operatingVolume value="0.4"/>
        <maximalTorque unit="kNm" value="120"/>
        <maximalCompressionRatio value="1.8"/>
        <adiabaticEfficiency value="0.9"/>
      </pistonCompressor>
    </compressors>
    <drives>
      <gasTurbine id="turbine">
        <energy_rate_fun_coeff_1 value="2500"/>
        <energy_rate_fun_coeff_2 value="2.5"/>
        <energy_rate_fun_coeff_3 value="0"/>
        <power_fun_coeff_1 value="1000"/>
        <power_fun_coeff_2 value="0.8"/>
        <power_fun_coeff_3 value="0"/>
        <power_fun_coeff_4 value="-30"/>
        <power_fun_coeff_5 value="0"/>
        <power_fun_coeff_6 value="0"/>
        <power_fun_coeff_7 value="0"/>
        <power_fun_coeff_8 value="0"/>
        <power_fun_coeff_9 value="0"/>
      </gasTurbine>
      <gasDrivenMotor id="motor">
        <energy_rate_fun_coeff_1 value="900"/>
        <energy_rate_fun_coeff_2 value="2.4"/>
        <energy_rate_fun_coeff_3 value="0"/>
        <power_fun_coeff_1 value="0"/>
        <power_fun_coeff_2 value="20"/>
        <power_fun_coeff_3 value="0"/>
      </gasDrivenMotor>
      <electricMotor id="spare">
        <energy_rate_fun_coeff_1 value="10"/>
        <energy_rate_fun_coeff_2 value="1.1"/>
        <energy_rate_fun_coeff_3 value="0"/>
        <power_fun_coeff_1 value="4000"/>
        <power_fun_coeff_2 value="0"/>
        <power_fun_coeff_3 value="0"/>
      </electricMotor>
      <steamTurbine id="steam" explicit="false">
        <energy_rate_fun_coeff_1 value="-200"/>
        <energy_rate_fun_coeff_2 value="0.3"/>
        <energy_rate_fun_coeff_3 value="-1e-6"/>
        <powerMin unit="kW" value="500"/>
        <powerMax unit="MW" value="6"/>
      </steamTurbine>
    </drives>
    <configurations>
      <configuration confId="line" nrOfSerialStages="2">
        <stage stageNr="2" nrOfParallelUnits="1"><compressor id="crank" nominalSpeed="200"/></stage>
        <stage stageNr="1" nrOfParallelUnits="1"><compressor id="wheel" nominalSpeed="7000"/></stage>
      </configuration>
    </configurations>
  </compressorStation>
</compressorStations>
