function mgc = line
% A line from Liège, with one candidate.
mgc.units = 'si';
mgc.temperature = 288.15;
mgc.gas_specific_gravity = 0.6;
mgc.sound_speed = 350;
mgc.is_per_unit = 0;

% id p_min p_max status
mgc.junction = [
1 3e6 5e6 1
2 3e6 7e6 1
3 5e6 7e6 1
];

% id fr_junction to_junction diameter length friction_factor p_min p_max status
mgc.pipe = [
1 2 3 0.6 30000 0.01 0 8e6 1
];

% id fr_junction to_junction diameter length friction_factor p_min p_max status construction_cost
mgc.ne_pipe = [
2 2 3 0.6 30000 0.01 0 8e6 1 25
];

% id fr_junction to_junction c_ratio_min c_ratio_max flow_min flow_max status directionality
mgc.compressor = [
1 1 2 1 2 -600 600 1 0
];

% id junction_id injection_min injection_max injection_nominal is_dispatchable status
mgc.receipt = [
1 1 0 200 40 1 1
];

% id junction_id withdrawal_min withdrawal_max withdrawal_nominal is_dispatchable status
mgc.delivery = [
1 3 0 40 40 0 1
];
end
