!> Wind, turbulence and stratification against height: linear between AERMOD's 87 levels.
module pyplume_profile_table
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: profile_table, new_profile_table, level_count, level_heights, level_below
   public :: wind, sigma_v, sigma_w, gradient, quantity_count, floored
   public :: least_wind, least_sigma_v, least_sigma_w, least_intensity, levels_by_slot

   !> Where u [m s-1], sigma_v and sigma_w [m s-1] and dtheta/dz [K m-1] stand in a set of values
   integer, parameter :: wind = 1, sigma_v = 2, sigma_w = 3, gradient = 4, quantity_count = 4
   integer, parameter :: level_count = 87
   !> What the air keeps even in a calm [m s-1], and the least sigma_v over u
   real(wp), parameter :: least_wind = 0.2828_wp, least_sigma_v = 0.2_wp, least_sigma_w = 0.02_wp
   real(wp), parameter :: least_intensity = 0.05_wp
   integer :: each  ! Only counts in the constants below
   real(wp), parameter :: level_heights(level_count) = &
                          [0.0_wp, 0.5_wp, 1.0_wp, 2.0_wp, 4.0_wp, 8.0_wp, 14.0_wp, &
                           (10.0_wp*each, each=2, 10), (20.0_wp*each, each=6, 10), &
                           (50.0_wp*each, each=5, 40), (100.0_wp*each, each=21, 50)]  !< [m]
   !> The level under each half metre up to 20 m, and then under each 10 m
   integer, parameter :: levels_by_slot(0:538) = &
                         [(count(level_heights <= 0.5_wp*each), each=0, 39), &
                          (count(level_heights <= 10.0_wp*each), each=2, 500)]

   type :: profile_table
      !> By quantity and level: the value, its slope to the next level, and its integral from 0
      real(wp), dimension(quantity_count, level_count) :: values = 0, slopes = 0, integrals = 0
      real(wp) :: theta(level_count) = 0  !< Potential temperature [K]
      real(wp) :: direction(level_count) = 0  !< With no jump of 360 between levels [degree]
   contains
      procedure :: at
      procedure :: theta_at
      procedure :: direction_at
      procedure :: mean_below
      procedure :: average
   end type profile_table

contains

   pure subroutine new_profile_table(values, direction, reference_height, reference_theta, table)
      real(wp), intent(in) :: values(quantity_count, level_count), direction(level_count)
      real(wp), intent(in) :: reference_height, reference_theta  !< [m], [K]
      type(profile_table), intent(out) :: table
      real(wp) :: depth
      integer :: k

      table%values = values
      table%direction = direction
      do k = 1, level_count - 1
         depth = level_heights(k + 1) - level_heights(k)
         table%slopes(:, k) = (values(:, k + 1) - values(:, k))*(1/depth)
         table%integrals(:, k + 1) = table%integrals(:, k) &
                                     + (values(:, k) + values(:, k + 1))*depth/2
      end do
      table%theta = table%integrals(gradient, :)
      table%theta = table%theta + (reference_theta - table%theta_at(reference_height))
      ! A stable class in a gale gives a gradient that would take the lowest levels below 0 K.
      table%theta = max(table%theta, reference_theta/2)
   end subroutine new_profile_table

   pure elemental integer function level_below(height)
      real(wp), intent(in) :: height  !< At least 0 [m]

      level_below = levels_by_slot(int(min(2*height, 38 + 0.1_wp*height, 538.0_wp)))
   end function level_below

   pure subroutine raise_to_floors(u, v, w)
      real(wp), intent(inout) :: u, v, w

      w = max(w, least_sigma_w)
      v = max(v, least_sigma_v, least_intensity*u)
      u = max(u, least_wind)
   end subroutine raise_to_floors

   pure function floored(values)
      real(wp), intent(in) :: values(quantity_count)
      real(wp) :: floored(quantity_count)

      floored = values
      call raise_to_floors(floored(wind), floored(sigma_v), floored(sigma_w))
   end function floored

   !> The values at a height, with their floors.
   pure function at(self, height) result(values)
      class(profile_table), intent(in) :: self
      real(wp), intent(in) :: height  !< At least 0 [m]
      real(wp) :: values(quantity_count)
      integer :: k

      k = level_below(height)
      values = self%values(:, k) + self%slopes(:, k)*(height - level_heights(k))
      call raise_to_floors(values(wind), values(sigma_v), values(sigma_w))
   end function at

   pure real(wp) function interpolated(column, height)
      real(wp), intent(in) :: column(level_count), height
      real(wp) :: share
      integer :: k

      k = min(level_below(height), level_count - 1)
      share = min((height - level_heights(k))/(level_heights(k + 1) - level_heights(k)), 1.0_wp)
      interpolated = column(k) + (column(k + 1) - column(k))*share
   end function interpolated

   pure real(wp) function theta_at(self, height)
      class(profile_table), intent(in) :: self
      real(wp), intent(in) :: height

      theta_at = interpolated(self%theta, height)
   end function theta_at

   pure real(wp) function direction_at(self, height)
      class(profile_table), intent(in) :: self
      real(wp), intent(in) :: height

      direction_at = interpolated(self%direction, height)
   end function direction_at

   pure subroutine integrate(table, height, integral)
      type(profile_table), intent(in) :: table
      real(wp), intent(in) :: height
      real(wp), intent(out) :: integral(quantity_count)
      real(wp) :: above
      integer :: k

      k = level_below(height)
      above = height - level_heights(k)
      integral = table%integrals(:, k) + above*(table%values(:, k) + (above/2)*table%slopes(:, k))
   end subroutine integrate

   !> The means from the ground up to a height, without floors.
   pure function mean_below(self, height) result(values)
      class(profile_table), intent(in) :: self
      real(wp), intent(in) :: height  !< Above 0 [m]
      real(wp) :: values(quantity_count)

      call integrate(self, height, values)
      values = values/height
   end function mean_below

   !> The means over many layers, with their floors.
   pure subroutine average(self, n, bottom, top, values)
      class(profile_table), intent(in) :: self
      integer, intent(in) :: n
      real(sp), intent(in) :: bottom(n), top(n)  !< 0 <= bottom < top [m]
      real(sp), intent(out) :: values(quantity_count, n)
      real(wp) :: lower(quantity_count), upper(quantity_count)
      integer :: i

      do i = 1, n
         if (i > 1) then
            if (bottom(i) == bottom(i - 1) .and. top(i) == top(i - 1)) then
               values(:, i) = values(:, i - 1)
               cycle
            end if
         end if
         call integrate(self, real(bottom(i), wp), lower)
         call integrate(self, real(top(i), wp), upper)
         upper = (upper - lower)*(1/(real(top(i), wp) - bottom(i)))
         call raise_to_floors(upper(wind), upper(sigma_v), upper(sigma_w))
         values(:, i) = real(upper, sp)
      end do
   end subroutine average

end module pyplume_profile_table
