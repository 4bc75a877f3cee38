!> Spread in a building's wake, by Huber and Snyder (1976) and Schulman and Scire (1980).
!> There is no cavity model: the formulas start three building scales downwind.
module pyplume_building_wake
   use pyplume_briggs_rise, only: briggs_path
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: building_wake, find_wake, building_sector, sector_count

   integer, parameter :: sector_count = 36
   real(wp), parameter :: growth = 0.067_wp  !< Of both spreads with distance

   type :: building_wake
      logical :: acts = .false.
      logical :: dilutes_rise = .false.  !< A stack so low that Schulman-Scire applies
      real(wp) :: scale = 0  !< L_b, the lesser of height and width [m]
      real(wp) :: width = 0  !< W', or 0 if the plume is too high to be widened [m]
      real(wp) :: strength = 1  !< A, the share of the vertical spread that the plume feels
   contains
      procedure :: cavity_end
      procedure :: wake_end
      procedure :: sigma_y_at
      procedure :: sigma_z_at
      procedure :: final_sigma_y
      procedure :: final_sigma_z
   end type building_wake

contains

   !> Which of the 36 building sizes, for flow toward 10, 20, ... 360 degrees, a wind meets.
   pure integer function building_sector(wind_direction)
      real(wp), intent(in) :: wind_direction  !< Where it comes from [degree]

      building_sector = int(modulo(wind_direction + 180, 360.0_wp)/10 + 0.4999_wp)
      if (building_sector == 0) building_sector = sector_count
   end function building_sector

   pure type(building_wake) function find_wake(height, width, stack_height, free, lower_bound) &
      result(wake)
      real(wp), intent(in) :: height, width  !< Of the building, across this wind [m]
      real(wp), intent(in) :: stack_height  !< [m]
      type(briggs_path), intent(in) :: free  !< The plume without the building
      logical, intent(in) :: lower_bound  !< Let a very wide building widen the plume more
      real(wp) :: jet_height

      wake%scale = min(height, width)
      if (wake%scale <= 0) return
      jet_height = stack_height + free%momentum_rise_at(2*height)
      if (stack_height <= height + wake%scale/2) then
         wake%acts = jet_height <= height + 2*wake%scale
         wake%dilutes_rise = wake%acts
         wake%strength = min(1.0_wp, 1 - (jet_height - height)/(2*wake%scale))
      else
         wake%acts = jet_height <= height + 1.5_wp*wake%scale
      end if
      if (jet_height > 1.2_wp*height) return
      wake%width = width
      if (width > 5*height) wake%width = merge(5, 1, lower_bound)*wake%scale
   end function find_wake

   !> [m]
   pure real(wp) function cavity_end(self)
      class(building_wake), intent(in) :: self

      cavity_end = 3*self%scale
   end function cavity_end

   !> Beyond this distance the ordinary curves go on from the wake's final spreads [m].
   pure real(wp) function wake_end(self)
      class(building_wake), intent(in) :: self

      wake_end = 10*self%scale
   end function wake_end

   !> The least lateral spread at a distance within the wake [m].
   pure real(wp) function sigma_y_at(self, distance)
      class(building_wake), intent(in) :: self
      real(wp), intent(in) :: distance  !< [m]

      sigma_y_at = 0
      if (self%width <= 0) return
      sigma_y_at = max(0.35_wp*self%width + growth*(distance - self%cavity_end()), 0.0_wp)
   end function sigma_y_at

   !> The least vertical spread at a distance within the wake [m].
   pure real(wp) function sigma_z_at(self, distance)
      class(building_wake), intent(in) :: self
      real(wp), intent(in) :: distance  !< [m]

      sigma_z_at = self%strength*(0.7_wp*self%scale + growth*(distance - self%cavity_end()))
   end function sigma_z_at

   !> [m]
   pure real(wp) function final_sigma_y(self)
      class(building_wake), intent(in) :: self

      final_sigma_y = merge(0.35_wp*self%width + self%scale/2, 0.0_wp, self%width > 0)
   end function final_sigma_y

   !> [m]
   pure real(wp) function final_sigma_z(self)
      class(building_wake), intent(in) :: self

      final_sigma_z = 1.2_wp*self%strength*self%scale
   end function final_sigma_z

end module pyplume_building_wake
