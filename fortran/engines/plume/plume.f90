!> One source's plume in one hour: all that does not depend on the receptor.
module pyplume_plume
   use pyplume_building_wake, only: building_wake
   use pyplume_geometry, only: trapezoid
   use pyplume_kinds, only: wp
   use pyplume_low_wind, only: puff_growth
   use pyplume_rise_path, only: rise_path
   use pyplume_sigma_table, only: lateral, sigma_table, vertical
   implicit none(type, external)
   private
   public :: plume_type, plume_axis, no_lid

   real(wp), parameter :: no_lid = 10000  !< A mixing height from which there is no lid [m]

   !> Height and spread against distance. From `settled_distance` on, the height is final and each
   !> spread is the table's, shifted by a virtual distance and widened by a constant; a kernel
   !> vectorises that form, and asks `section` only for the few receptors that are nearer.
   type :: plume_axis
      real(wp) :: start_height = 0  !< After tip downwash [m]
      real(wp) :: final_height = 0  !< [m]
      real(wp) :: settled_distance = 0  !< [m]
      real(wp) :: shift_y = 0, shift_z = 0  !< Virtual distances [m]
      real(wp) :: added_variance_y = 0, added_variance_z = 0  !< [m2]
      class(rise_path), allocatable :: rise
      logical :: gradual = .false.  !< The height follows the rise; else it is final everywhere
      real(wp) :: spread_per_rise = 0  !< Buoyancy-induced sigma over the rise so far
      type(building_wake) :: wake
   contains
      procedure :: section
   end type plume_axis

   type :: plume_type
      logical :: emits = .false.
      real(wp) :: x = 0, y = 0, elevation = 0, release_height = 0  !< Of the source [m]
      real(wp) :: east = 0, north = 0  !< The unit vector of the flow
      real(wp) :: wind_speed = 1  !< At the release height [m s-1]
      logical :: stable = .false.
      real(wp) :: lid = no_lid  !< Reflects the plume, and hides one that is above it [m]
      real(wp) :: ceiling = 1e30_wp  !< Receptors higher than this get nothing [m]
      real(wp) :: nearest_radius = 0, nearest_downwind = 0  !< Nothing is computed within [m]
      logical :: simple_terrain = .true., complex_terrain = .false., flat = .false.
      type(plume_axis) :: axis
      type(plume_axis) :: free_axis  !< Without the building; set only for complex terrain
      !> An area, with x downwind and y to the right of the flow, from the point (x, y) above
      type(trapezoid), allocatable :: pieces(:)
      integer :: piece_count = 0
      real(wp) :: flux_per_rate = 1  !< Turns an area's rates into g m-2 s-1
      real(wp) :: reflection = 1  !< The share that the ground gives back
      logical :: fumigates = .false.
      real(wp) :: fumigation_depth = 0  !< 0 takes in the whole plume [m]
      logical :: low_wind = .false.  !< Puffs of all ages stand for the plume
      type(puff_growth) :: growth  !< Of those puffs
      real(wp) :: initial_square = 0  !< What the source's size adds to their eta**2 [m2]
   end type plume_type

contains

   !> The plume at a distance below `settled_distance`.
   pure subroutine section(self, table, distance, height, variance_y, variance_z)
      class(plume_axis), intent(in) :: self
      type(sigma_table), intent(in) :: table
      real(wp), intent(in) :: distance  !< [m]
      real(wp), intent(out) :: height  !< [m]
      real(wp), intent(out) :: variance_y, variance_z  !< [m2]
      real(wp) :: rise

      rise = self%rise%rise_at(distance)
      height = merge(self%start_height + rise, self%final_height, self%gradual)
      if (self%wake%acts .and. distance < self%wake%wake_end()) then
         variance_y = max(table%variance(lateral, distance), self%wake%sigma_y_at(distance)**2)
         variance_z = max(table%variance(vertical, distance), self%wake%sigma_z_at(distance)**2)
      else
         variance_y = table%variance(lateral, distance + self%shift_y)
         variance_z = table%variance(vertical, distance + self%shift_z)
      end if
      variance_y = variance_y + (self%spread_per_rise*rise)**2
      variance_z = variance_z + (self%spread_per_rise*rise)**2
   end subroutine section

end module pyplume_plume
