!> What a tower measured in one step, and profiles that are made to pass through it.
module pyplume_tower_level
   use pyplume_kinds, only: is_set, unset, wp
   implicit none(type, external)
   private
   public :: tower_level, tower_hour, tower_from_columns, between_levels

   type :: tower_level
      real(wp) :: height = 0  !< [m]
      real(wp) :: wind_speed = unset  !< [m s-1]
      real(wp) :: wind_direction = unset  !< Where it comes from, clockwise from the y axis [degree]
      real(wp) :: temperature = unset  !< [K]
      real(wp) :: sigma_theta = unset  !< [degree]
      real(wp) :: sigma_w = unset  !< [m s-1]
   end type tower_level

   type :: tower_hour
      type(tower_level), allocatable :: levels(:)  !< Ascending; not allocated without a tower
   end type tower_hour

contains

   !> Levels whose height is NaN, or no higher than the one before, are left out.
   pure type(tower_hour) function tower_from_columns(v) result(tower)
      real(wp), intent(in) :: v(:, :)  !< By component of tower_level, and level
      type(tower_level) :: kept(size(v, 2))
      real(wp) :: below
      integer :: i, n

      n = 0
      below = 0
      do i = 1, size(v, 2)
         if (.not. is_set(v(1, i))) cycle
         if (v(1, i) <= below) cycle
         n = n + 1
         kept(n) = tower_level(v(1, i), v(2, i), v(3, i), v(4, i), v(5, i), v(6, i))
         below = v(1, i)
      end do
      if (n > 0) tower%levels = kept(:n)
   end function tower_from_columns

   !> Linear between the levels, and constant beyond the lowest and the highest.
   pure function between_levels(heights, values, wanted) result(found)
      real(wp), intent(in) :: heights(:), values(:)  !< At least one; the heights ascend
      real(wp), intent(in) :: wanted(:)  !< Ascending
      real(wp) :: found(size(wanted))
      integer :: i, k

      k = 1
      do i = 1, size(wanted)
         do while (k < size(heights))
            if (heights(k + 1) > wanted(i)) exit
            k = k + 1
         end do
         found(i) = values(k)
         if (k == size(heights) .or. wanted(i) <= heights(k)) cycle
         found(i) = values(k) + (values(k + 1) - values(k))*(wanted(i) - heights(k)) &
                    /(heights(k + 1) - heights(k))
      end do
   end function between_levels

end module pyplume_tower_level
