function mgc = two
mgc.gas_molar_mass = 0.0186; mgc.temperature = 283; mgc.units = 'si';
mgc.standard_density = 0.8; mgc.energy_factor = 2.5e-8;
mgc.junction = [1 3e6 7e6 5e6 0 1; 2 3e6 7e6 5e6 0 1];
mgc.pipe = [1 1 2 0.5 20000 0.01 0 7e6 1];
mgc.receipt = [1 1 0 50 0 1 1];
mgc.delivery = [7 2 0 30 0 1 1; 8 2 5 5 5 0 1];
