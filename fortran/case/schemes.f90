!> The choice of schemes: the `[physics]` table of a scenario, after its preset was applied.
module pyplume_schemes
   use pyplume_kinds, only: unset, wp
   use pyplume_setting, only: setting, word_length
   use pyplume_status, only: status_type
   use pyplume_tower_corrections, only: tower_corrections
   implicit none(type, external)
   private
   public :: schemes_type, curve_sampling_time

   real(wp), parameter :: curve_sampling_time = 1800  !< Leaves the curves as they are [s]

   type :: schemes_type
      character(len=word_length) :: plume = "classes"
      character(len=word_length) :: meander = "reversals", convective_rise = "break_up"
      character(len=word_length) :: lofting = "strong_buoyancy", lateral_growth = "large_eddies"
      character(len=word_length) :: turbulence_above_tower = "fading"
      real(wp) :: urban_roughness = 1  !< [m]
      logical :: rural_decay = .true.
      character(len=word_length) :: sigma = "pasquill_gifford"
      real(wp), allocatable :: sigma_y(:), sigma_z(:)  !< A user's, for `laws_from_numbers`
      real(wp) :: sigma_roughness = 0  !< For the curves that take one [m]
      character(len=word_length) :: class_shift = "none"
      real(wp) :: sampling_time = curve_sampling_time  !< [s]
      real(wp) :: ground_reflection = 1
      character(len=word_length) :: calms = "skip"
      logical :: fumigation = .false.
      real(wp) :: fumigation_height = unset  !< [m]
      character(len=word_length) :: tower_air = "hourly", tower_rise_limit = "by_class"
      type(tower_corrections) :: tower_corrections
      character(len=word_length) :: wind_profile = "epa_rural"
      real(wp) :: minimum_wind_speed = 1  !< At the release height [m s-1]
      character(len=word_length) :: rise = "briggs"
      logical :: gradual_rise = .false.
      logical :: tip_downwash = .true.
      logical :: buoyancy_spread = .true.
      character(len=word_length) :: wide_building = "upper_bound"
      character(len=word_length) :: terrain = "both"
      logical :: lid_hides_receptors_when_stable = .false.
   contains
      procedure :: set
   end type schemes_type

contains

   pure subroutine set(self, given, status)
      class(schemes_type), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("plume")
         call given%give(self%plume, status)
      case ("meander")
         call given%give(self%meander, status)
      case ("convective_rise")
         call given%give(self%convective_rise, status)
      case ("lofting")
         call given%give(self%lofting, status)
      case ("lateral_growth")
         call given%give(self%lateral_growth, status)
      case ("turbulence_above_tower")
         call given%give(self%turbulence_above_tower, status)
      case ("urban_roughness")
         call given%give(self%urban_roughness, status)
      case ("rural_decay")
         call given%give(self%rural_decay, status)
      case ("sigma")
         call given%give(self%sigma, status)
      case ("sigma_y")
         call given%give(self%sigma_y, status)
      case ("sigma_z")
         call given%give(self%sigma_z, status)
      case ("sigma_roughness")
         call given%give(self%sigma_roughness, status)
      case ("class_shift")
         call given%give(self%class_shift, status)
      case ("sampling_time")
         call given%give(self%sampling_time, status)
      case ("ground_reflection")
         call given%give(self%ground_reflection, status)
      case ("calms")
         call given%give(self%calms, status)
      case ("fumigation")
         call given%give(self%fumigation, status)
      case ("fumigation_height")
         call given%give(self%fumigation_height, status)
      case ("tower_air")
         call given%give(self%tower_air, status)
      case ("tower_rise_limit")
         call given%give(self%tower_rise_limit, status)
      case ("tower_corrections")  ! Every call adds one
         call self%tower_corrections%add(given%word, status)
      case ("wind_profile")
         call given%give(self%wind_profile, status)
      case ("minimum_wind_speed")
         call given%give(self%minimum_wind_speed, status)
      case ("rise")
         call given%give(self%rise, status)
      case ("gradual_rise")
         call given%give(self%gradual_rise, status)
      case ("tip_downwash")
         call given%give(self%tip_downwash, status)
      case ("buoyancy_spread")
         call given%give(self%buoyancy_spread, status)
      case ("wide_building")
         call given%give(self%wide_building, status)
      case ("terrain")
         call given%give(self%terrain, status)
      case ("lid_hides_receptors_when_stable")
         call given%give(self%lid_hides_receptors_when_stable, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set

end module pyplume_schemes
