!> The choice of schemes: the `[physics]` table of a scenario, after its preset was applied.
module pyplume_schemes
   use pyplume_kinds, only: wp
   use pyplume_setting, only: setting, word_length
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: schemes_type

   type :: schemes_type
      character(len=word_length) :: sigma = "pasquill_gifford"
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
      case ("sigma")
         call given%give(self%sigma, status)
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
