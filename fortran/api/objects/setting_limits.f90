!> Each setting's least and greatest number, or its words. From tests/scenario_reference.py.
module pyplume_setting_limits
   implicit none(type, external)
   private
   public :: setting_limits

   !&<
   character(len=*), parameter :: setting_limits(*) = [character(len=157) :: &
      "preset aermod isc3 calpuff austal gb3840", &
      "site.longitude -180,360", &
      "site.latitude -90,90", &
      "site.easting -100000000,100000000", &
      "site.northing -100000000,100000000", &
      "site.utc_offset -12,14", &
      "site.elevation -500,9000", &
      "site.population 0,100000000", &
      "site.urban_roughness 1e-05,5", &
      "site.roughness 1e-05,5", &
      "site.roughness_by_sector 1e-05,5", &
      "site.land_use urban farmland irrigated rangeland forest water forested_wetland wetland b" &
      //"arren tundra snow", &
      "site.albedo 0,1", &
      "site.bowen_ratio 0,20", &
      "weather.date_order dmy mdy ymd", &
      "weather.first_year 1000,9899", &
      "weather.stamps end start", &
      "weather.duplicates refuse first last", &
      "weather.wind_height 0.1,1000", &
      "weather.elevation -500,9000", &
      "weather.wind_rotation -180,180", &
      "weather.longest_gap 0,48", &
      "weather.days 1,366", &
      "weather.stability_method gb3840 turner pasquill", &
      "weather.mixing_method gb3840 heat_budget", &
      "weather.mixing_region 1,7", &
      "weather.gradient_aloft 0.001,0.05", &
      "weather.condition hj169_worst", &
      "weather.wind_speed 0,90", &
      "weather.wind_direction 0,360", &
      "weather.temperature 180,335", &
      "weather.mixing_height 1,100000", &
      "weather.relative_humidity 0,100", &
      "weather.pressure 30000,110000", &
      "weather.cloud_cover 0,10", &
      "weather.precipitation 0,500", &
      "weather.solar_radiation 0,1600", &
      "weather.friction_velocity 0,20", &
      "weather.obukhov_length -1e+12,1e+12", &
      "weather.sigma_v 0,20", &
      "weather.sigma_w 0,20", &
      "weather.sigma_theta 0,104", &
      "weather.hours 1,1000000", &
      "physics.plume similarity classes", &
      "physics.meander reversals energy", &
      "physics.convective_rise break_up endless", &
      "physics.lofting strong_buoyancy any_buoyancy", &
      "physics.lateral_growth large_eddies surface_layer", &
      "physics.turbulence_above_tower fading scaled", &
      "physics.sigma pasquill_gifford mcelroy_pooler gb3840 briggs_rural briggs_urban roughness" &
      //"_power_law mesopuff", &
      "physics.class_shift none rural urban industrial", &
      "physics.sampling_time 1800,360000", &
      "physics.ground_reflection 0,1", &
      "physics.fumigation_height 1,10000", &
      "physics.tower_air hourly standard", &
      "physics.tower_rise_limit by_class mixing_height", &
      "physics.tower_corrections liquid_weight exit_fluxes wind_shear long_path no_tracer_stop " &
      //"exit_vapour humidity_gradient limit_above_ground cold_exit low_froude", &
      "physics.wind_profile epa_rural epa_urban gb3840_rural gb3840_urban uniform", &
      "physics.minimum_wind_speed 0.1,5", &
      "physics.calms skip minimum_wind gb3840", &
      "physics.partial_blocks mostly_covered ending_in_run", &
      "physics.rise briggs briggs_larger briggs_shear gb3840_rural gb3840_urban vdi3782 none", &
      "physics.wide_building upper_bound lower_bound", &
      "physics.terrain dividing_streamline both simple complex plume_path flat", &
      "puff.spacing 1e-30,1000000", &
      "puff.step 1e-30,1000000", &
      "puff.most_puffs 1,10000", &
      "puff.most_steps 1,10000", &
      "puff.slugs none areas all", &
      "puff.lowest_wind_height 0,100", &
      "puff.merging 0,1", &
      "puff.reach 2,8", &
      "puff.domain -100000000,100000000", &
      "puff.dispersion profiles curves similarity measured ctdm", &
      "puff.initial_sigma_y 0.02,100", &
      "puff.initial_sigma_z 0.02,100", &
      "puff.averaging_ratio 0.01,100", &
      "puff.long_range_sigma 10,1000000", &
      "puff.calm_speed 0.01,5", &
      "puff.minimum_sigma_v 0.001,5", &
      "puff.minimum_sigma_w 0.001,5", &
      "puff.water_sigma_v 0.001,5", &
      "puff.water_sigma_w 0.001,5", &
      "puff.urban_land_uses -9999,9999", &
      "puff.class_aloft 0,6", &
      "puff.lowest_mixing_height 1e-30,1000000", &
      "puff.highest_mixing_height 1e-30,1000000", &
      "puff.wake_top 1.5,2", &
      "puff.path_coefficients 0,1", &
      "puff.convergence_limits 0,1000000", &
      "puff.buoyant_lines.length 1e-30,1000000", &
      "puff.buoyant_lines.building_height 1e-30,1000000", &
      "puff.buoyant_lines.building_width 1e-30,1000000", &
      "puff.buoyant_lines.separation 0,10000", &
      "puff.buoyant_lines.buoyancy 1e-30,1000000", &
      "puff.buoyant_lines.segments 1,100", &
      "puff.splitting.slabs 2,10", &
      "puff.splitting.lowest_lid 0,10000", &
      "puff.splitting.lid_ratio 0,1", &
      "puff.splitting.renewal_hours 0,23", &
      "puff.splitting.parts 3,20", &
      "puff.splitting.least_cells 0.1,10000", &
      "puff.splitting.shear 0,10000", &
      "puff.splitting.least_concentration 0,1000", &
      "puff.splitting.most_generations 1,8", &
      "particles.quality -4,4", &
      "particles.target_error 0.1,50", &
      "particles.seed 0,2147483647", &
      "particles.levels 0,10000", &
      "particles.cell_size 0.5,100000", &
      "particles.turbulence similarity ta_luft", &
      "particles.rise similarity physics", &
      "particles.obukhov_length weather class", &
      "particles.mixing_height weather ta_luft", &
      "particles.displacement_height 0,50", &
      "particles.minimum_wind_speed 0.1,5", &
      "particles.profiles.wind_speed 0,100", &
      "particles.profiles.sigma_u 0,100", &
      "particles.profiles.sigma_v 0,100", &
      "particles.profiles.sigma_w 0,100", &
      "particles.profiles.time_u 1e-30,100000000", &
      "particles.profiles.time_v 1e-30,100000000", &
      "particles.profiles.time_w 1e-30,100000000", &
      "particles.time_step 0.01,900", &
      "deposition.surface land water", &
      "deposition.leaf_area_index 0,15", &
      "deposition.vegetation active stressed inactive", &
      "deposition.cuticle_resistance 0,1000000000", &
      "deposition.ground_resistance 0,1000000000", &
      "deposition.reference_reactivity 1e-30,1000000", &
      "deposition.size_intervals 1,100", &
      "chemistry.scheme mesopuff", &
      "chemistry.ozone 0,10000", &
      "chemistry.ammonia 0,10000", &
      "chemistry.night_rates 0,100", &
      "species.molar_mass 1,2000", &
      "species.half_life 0.001,1e+20", &
      "species.decay_rate 0,1000", &
      "species.deposition_velocity 0,5", &
      "species.gas.diffusivity 1e-07,0.001", &
      "species.gas.reactivity 0,1000000", &
      "species.gas.mesophyll_resistance 0,1000000000", &
      "species.gas.henry_constant 0,1e+12", &
      "species.gas.solubility_factor 1e-30,1e+12", &
      "species.particle.diameter 1e-09,0.001", &
      "species.particle.spread 0,10", &
      "species.particle.density 10,25000", &
      "species.washout 0,1", &
      "species.snow_washout 0,1", &
      "species.washout_exponent 0.1,2", &
      "species.settling_velocity 0,10", &
      "species.conversion_time 1,1e+12", &
      "species.conversion_yield 0,100", &
      "source.x -100000000,100000000", &
      "source.y -100000000,100000000", &
      "source.longitude -180,360", &
      "source.latitude -90,90", &
      "source.easting -100000000,100000000", &
      "source.northing -100000000,100000000", &
      "source.height 0,5000", &
      "source.elevation -500,9000", &
      "source.emission 0,1e+15", &
      "source.concentration 0,1e+12", &
      "source.vent_flow 0,10000000", &
      "source.urban_population 0,100000000", &
      "source.diameter 0,300", &
      "source.exit_velocity 0,1000", &
      "source.exit_temperature 200,2500", &
      "source.exit_temperature_excess 0,2000", &
      "source.rise_time 0,10000", &
      "source.heat_emission 0,1e+10", &
      "source.sigma_y 0,1000", &
      "source.sigma_z 0,1000", &
      "source.exit_humidity 0,100", &
      "source.liquid_water 0,0.05", &
      "source.size 1e-30,100000", &
      "source.angle -360,360", &
      "source.radius 1e-30,100000", &
      "source.sides 3,360", &
      "source.vertices -100000000,100000000", &
      "source.depth 0,5000", &
      "source.emission_per_area 0,1e+12", &
      "source.width 0.1,1000", &
      "source.emission_per_length 0,1e+12", &
      "source.start 0,2592000", &
      "source.duration 0.001,2592000", &
      "source.mass 0,1e+15", &
      "source.times 0,2592000", &
      "source.emission_series 0,1e+15", &
      "source.gas_temperature 4,2500", &
      "source.gas_density 0.01,2000", &
      "receptor.x -100000000,100000000", &
      "receptor.y -100000000,100000000", &
      "receptor.longitude -180,360", &
      "receptor.latitude -90,90", &
      "receptor.easting -100000000,100000000", &
      "receptor.northing -100000000,100000000", &
      "receptor.height 0,5000", &
      "receptor.elevation -500,9000", &
      "receptor.hill_height -500,9000", &
      "windfield.layer_faces 0,20000", &
      "windfield.model_role first_guess adjusted_guess observations", &
      "windfield.model_temperatures where_lacking aloft all", &
      "windfield.extrapolation similarity power_law factors none", &
      "windfield.similarity_profile aermod ta_luft calmet", &
      "windfield.extrapolation_factors 0,100", &
      "windfield.sounding_clearance 0,100000000", &
      "windfield.uniform_guess_heights 0,5000", &
      "windfield.sounding_bias -1,1", &
      "windfield.stability_depth 1,10000", &
      "windfield.terrain_radius 1e-30,100000000", &
      "windfield.kinematic_factor 0,1", &
      "windfield.critical_froude 0,100", &
      "windfield.surface_radius 0,100000000", &
      "windfield.upper_radius 0,100000000", &
      "windfield.water_radius 0,100000000", &
      "windfield.least_radius 1e-30,100000000", &
      "windfield.surface_balance 1e-30,100000000", &
      "windfield.upper_balance 1e-30,100000000", &
      "windfield.most_stations 0,100000", &
      "windfield.smoothing_passes 0,100000", &
      "windfield.smoothing symmetric in_place", &
      "windfield.divergence_method multigrid relaxation", &
      "windfield.divergence_limit 1e-10,1", &
      "windfield.most_iterations 0,100000", &
      "windfield.boundary_layer station calmet", &
      "windfield.neutral_mixing_factor 0,100", &
      "windfield.entrainment 0,1", &
      "windfield.stable_mixing_factor 0,100000", &
      "windfield.water_mixing_factor 0,100", &
      "windfield.least_gradient 1e-05,0.1", &
      "windfield.gradient_depth 1,10000", &
      "windfield.least_mixing_height 1,10000", &
      "windfield.most_mixing_height 1,10000", &
      "windfield.least_water_mixing_height 1,10000", &
      "windfield.most_water_mixing_height 1,10000", &
      "windfield.averaging_cells 0,100", &
      "windfield.averaging_angle 0,89", &
      "windfield.averaging_cone limited calmet", &
      "windfield.averaging_layer 1,100", &
      "windfield.temperature_power 1,2", &
      "windfield.temperature_radius 1e-30,100000000", &
      "windfield.temperature_stations 1,100000", &
      "windfield.buoy_land_uses -9999,9999", &
      "windfield.rain_power 1,2", &
      "windfield.rain_radius 1e-30,100000000", &
      "windfield.least_rain 0,10"]
   !&>

end module pyplume_setting_limits
