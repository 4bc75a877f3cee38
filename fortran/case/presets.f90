!> The presets, and the choices that follow from other settings, for every caller.
!>
!> Settings are written as words "table.key=value", with a blank before each and after the last.
!> A preset spells out every choice that it relies on, so that it keeps its numbers when a default
!> improves.
module pyplume_presets
   use pyplume_kinds, only: is_set, wp
   use pyplume_setting, only: word_length
   use pyplume_words, only: next_word, numbers_in, place_in
   implicit none(type, external)
   private
   public :: preset_names, choices_length, choose, value_in, terrain_schemes, default_radii
   public :: class_settings, beyond_profiles

   integer, parameter :: choices_length = 2048
   character(len=*), parameter :: preset_names = "aermod isc3 calpuff austal gb3840"

   !&<
   character(len=*), parameter :: aermod = &
      " physics.plume=similarity physics.meander=energy physics.convective_rise=endless" &
      //" physics.lofting=any_buoyancy physics.lateral_growth=surface_layer" &
      //" physics.turbulence_above_tower=scaled physics.calms=skip" &
      //" physics.partial_blocks=ending_in_run physics.tip_downwash=1" &
      //" physics.terrain=dividing_streamline"
   character(len=*), parameter :: isc3 = &
      " physics.plume=classes physics.sigma=pasquill_gifford physics.wind_profile=epa_rural" &
      //" physics.minimum_wind_speed=1 physics.calms=skip physics.partial_blocks=ending_in_run" &
      //" physics.rise=briggs physics.gradual_rise=0 physics.tip_downwash=1" &
      //" physics.buoyancy_spread=1 physics.terrain=both physics.lid_hides_receptors_when_stable=1"
   character(len=*), parameter :: calpuff = &
      " physics.plume=classes physics.sigma=pasquill_gifford physics.wind_profile=epa_rural" &
      //" physics.minimum_wind_speed=1 physics.rise=briggs_larger physics.gradual_rise=1" &
      //" physics.tip_downwash=1 physics.buoyancy_spread=1 physics.terrain=plume_path" &
      //" puff.spacing=1000 puff.step=1000 puff.slugs=none puff.slugs_in_calms=0" &
      //" puff.lowest_wind_height=10 puff.merging=0.5 puff.reach=3 puff.dispersion=curves" &
      //" puff.initial_sigma_y=1 puff.initial_sigma_z=1 puff.long_range_sigma=550" &
      //" puff.lowest_mixing_height=50 puff.highest_mixing_height=3000 puff.partial_penetration=1" &
      //" puff.wake_top=1.5 puff.urban_land_uses=10,19 puff.thinning=0" &
      //" puff.splitting.vertical=0 puff.splitting.horizontal=0 puff.splitting.lowest_lid=100" &
      //" puff.splitting.least_concentration=1e-7 puff.splitting.most_generations=5" &
      //" windfield.turn_to_grid_north=0 windfield.sounding_bias=0" &
      //" windfield.similarity_profile=calmet windfield.smoothing=in_place" &
      //" windfield.averaging_cone=calmet windfield.obrien=0" &
      //" windfield.divergence_method=relaxation windfield.divergence_limit=5e-6" &
      //" windfield.boundary_layer=calmet windfield.buoy_land_uses=999,999"
   character(len=*), &
      parameter :: austal = " physics.plume=classes physics.rise=vdi3782 physics.tip_downwash=0" &
      //" physics.tower_air=standard physics.terrain=flat"
   character(len=*), parameter :: gb3840 = &
      " physics.plume=classes physics.sigma=gb3840 physics.class_shift=rural" &
      //" physics.sampling_time=3600 physics.wind_profile=gb3840_rural" &
      //" physics.minimum_wind_speed=1 physics.calms=gb3840 physics.rise=gb3840_rural" &
      //" physics.gradual_rise=0 physics.tip_downwash=0 physics.buoyancy_spread=0" &
      //" physics.terrain=both"
   character(len=*), parameter :: town = &
      " physics.sigma=mcelroy_pooler physics.wind_profile=epa_urban"
   character(len=*), parameter :: gb3840_town = &
      " physics.class_shift=urban physics.wind_profile=gb3840_urban physics.rise=gb3840_urban"
   character(len=*), parameter :: ta_luft_levels = &
      " particles.levels=0,3,6,10,16,25,40,65,100,150,200,300,400,500,600,700,800,1000,1200,1500"
   !&>

contains

   !> All that is chosen for a user who gave some settings. Of two choices for one key the later
   !> holds, and a given setting holds over both.
   pure function choose(preset, engine, urban, buildings, given) result(chosen)
      character(len=*), intent(in) :: preset  !< Blank for pyplume's own physics
      character(len=*), intent(in) :: engine, given
      logical, intent(in) :: urban, buildings
      character(len=choices_length) :: chosen
      character(len=word_length) :: first
      character(len=64) :: terrains
      integer :: position

      select case (preset)
      case ("aermod")
         chosen = aermod
      case ("isc3")
         chosen = isc3
         if (urban) chosen = isc3//town
      case ("calpuff")
         chosen = calpuff
         if (urban) chosen = calpuff//" physics.sigma=mcelroy_pooler"
      case ("austal")
         chosen = austal//ta_luft_levels
      case ("gb3840")
         chosen = gb3840
         if (urban) chosen = gb3840//gb3840_town
      case default
         chosen = " physics.plume=similarity"
         if (buildings .or. class_settings(given) /= "") chosen = " physics.plume=classes"
         if (urban) chosen = trim(chosen)//town
      end select

      terrains = terrain_schemes(engine, settled("physics.plume"))
      position = 1
      call next_word(terrains, position, first)
      if (place_in(trim(terrains), settled("physics.terrain")) == 0) then
         chosen = trim(chosen)//" physics.terrain="//first
      end if
      if (settled("puff.dispersion") == "") then
         first = "profiles"
         if (settled("physics.plume") == "classes" &
             .or. beyond_profiles(given) /= "") first = "curves"
         chosen = trim(chosen)//" puff.dispersion="//first
      end if
      if (needs_ta_luft(preset, given)) chosen = trim(chosen)//" particles.turbulence=ta_luft"
      if (settled("physics.rise") /= "" .or. index(given, " particles.profiles") > 0 &
          .or. settled("particles.turbulence") == "ta_luft") then
         chosen = trim(chosen)//" particles.rise=physics"
      end if
      if (preset == "austal" .and. settled("particles.turbulence") == "ta_luft") then
         chosen = trim(chosen)//" particles.obukhov_length=class particles.mixing_height=ta_luft"
      else if (preset /= "austal") then
         chosen = trim(chosen)//ta_luft_levels//",2000,2500,3000,4000,5000"
      end if

   contains

      pure character(len=word_length) function settled(name)
         character(len=*), intent(in) :: name

         settled = value_in(trim(chosen)//" "//given, name)
      end function settled

   end function choose

   pure logical function needs_ta_luft(preset, given)
      character(len=*), intent(in) :: preset, given

      needs_ta_luft = value_in(given, "particles.obukhov_length") == "class" &
                      .or. value_in(given, "particles.mixing_height") == "ta_luft" &
                      .or. value_in(given, "particles.displacement_height") /= "" &
                      .or. .not. (preset == "" .or. preset == "aermod" &
                                  .or. value_in(given, "particles.rise") == "similarity")
   end function needs_ta_luft

   !> The last value of a setting; blank if it has none.
   pure character(len=word_length) function value_in(settings, name) result(value)
      character(len=*), intent(in) :: settings, name
      integer :: position

      value = ""
      position = index(settings, " "//trim(name)//"=", back=.true.)
      if (position == 0) return
      position = position + len_trim(name) + 2
      call next_word(settings, position, value)
   end function value_in

   !> Those of a method. The first stands in for a preset's that the method lacks.
   pure character(len=64) function terrain_schemes(engine, plume) result(names)
      character(len=*), intent(in) :: engine, plume

      if (engine == "puff") then
         names = "plume_path simple flat"
      else if (engine == "particle") then
         names = "flat"
      else if (plume == "classes") then
         names = "both simple complex flat"
      else
         names = "dividing_streamline flat"
      end if
   end function terrain_schemes

   !> The given keys of the physics that only a plume by stability classes obeys.
   pure character(len=512) function class_settings(given) result(found)
      character(len=*), intent(in) :: given
      !&<
      character(len=*), parameter :: keys = &
         "sigma sigma_y sigma_z class_shift sampling_time ground_reflection fumigation " &
         //"fumigation_height wind_profile minimum_wind_speed rise gradual_rise buoyancy_spread " &
         //"wide_building lid_hides_receptors_when_stable"
      !&>
      character(len=word_length) :: key, calms
      integer :: position

      found = ""
      calms = value_in(given, "physics.calms")
      position = 1
      do while (position <= len(keys))
         call next_word(keys, position, key)
         if (key == "minimum_wind_speed" .and. calms == "minimum_wind") cycle
         if (value_in(given, "physics."//key) /= "") found = trim(found)//" "//key
      end do
      if (calms == "gb3840") found = trim(found)//" calms"
      if (place_in("both simple complex", value_in(given, "physics.terrain")) > 0) then
         found = trim(found)//" terrain"
      end if
   end function class_settings

   !> The keys that are changed from their defaults although puffs in profiles do not obey them.
   pure character(len=512) function beyond_profiles(given) result(found)
      character(len=*), intent(in) :: given
      !&<
      character(len=*), parameter :: defaults = &
         "lowest_wind_height 0 averaging_ratio 1 roughness_adjustment 0 long_range_sigma 0 " &
         //"long_range_vertical 0 urban_land_uses -1e9 class_aloft 5 partial_penetration 0"
      !&>
      character(len=word_length) :: key, default
      integer :: position

      found = ""
      position = 1
      do while (position <= len(defaults))
         call next_word(defaults, position, key)
         call next_word(defaults, position, default)
         if (any(numbers_in(value_in(given, "puff."//key)) /= sum(numbers_in(default)))) then
            found = trim(found)//" "//key
         end if
      end do
   end function beyond_profiles

   !> Complete a wind field's terrain_radius, surface_balance, upper_balance, surface_radius,
   !> upper_radius and water_radius, of which any may be unset [m].
   pure subroutine default_radii(spacing, radii)
      real(wp), intent(in) :: spacing  !< Of the cells [m]
      real(wp), intent(inout) :: radii(6)

      if (.not. is_set(radii(1))) radii(1) = max(10*spacing, 3000.0_wp)
      if (.not. is_set(radii(2))) radii(2) = radii(1)/5
      if (.not. is_set(radii(3))) radii(3) = 2*radii(2)
      if (.not. is_set(radii(4))) radii(4) = 4*radii(2)
      if (.not. is_set(radii(5))) radii(5) = 4*radii(3)
      if (.not. is_set(radii(6))) radii(6) = radii(5)
   end subroutine default_radii

end module pyplume_presets
