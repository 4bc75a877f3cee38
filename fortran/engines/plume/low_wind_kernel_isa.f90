!> A source in low wind or calm, at receptors all around it. There is no lid and no building wake.
module pyplume_low_wind_kernel_isa
   use pyplume_gaussian_isa, only: batch_length, batch_tiles
   use pyplume_geometry, only: trapezoid
   use pyplume_kinds, only: sp, wp
   use pyplume_low_wind_isa, only: add_puffs_of_all_ages
   use pyplume_plume, only: plume_type
   use pyplume_point_kernel_isa, only: receptor_batch
   use pyplume_receptor_tiles, only: lanes
   implicit none(type, external)
   private
   public :: low_wind_point, low_wind_area

   real(sp), parameter :: least_square = 1  !< A receptor counts as this far from a release [m2]

   !> Gauss-Legendre nodes of an area as one tile sees them, gathered so that they are evaluated a
   !> batch at a time, and the sums over those that have been.
   type :: area_sum
      real(sp) :: x(lanes), y(lanes), z(lanes)  !< Of the receptors [m]
      real(sp) :: clearance(lanes)  !< The square of what their heights add to a distance [m2]
      real(sp) :: fineness  !< The square of a cell's largest size over its distance
      real(sp), dimension(lanes, batch_tiles) :: dx, dy
      real(sp) :: weight(batch_tiles)  !< [m2]
      integer :: count
      real(sp) :: concentration(lanes), aged(lanes)
   end type area_sum

contains

   !> A stack, a tower or a volume. The plume stays level as the ground rises, up to the height of
   !> the release, and follows it from there on.
   pure subroutine low_wind_point(plume, batch, concentration, age)
      type(plume_type), intent(in) :: plume
      type(receptor_batch), intent(in) :: batch
      real(sp), intent(out) :: concentration(batch_length)  !< For 1 g/s, before decay [s m-3]
      real(sp), intent(out) :: age(batch_length)  !< The mean of what arrives [s]
      real(sp) :: height(batch_length)
      integer :: n

      n = lanes*batch%tiles
      height(:n) = real(plume%axis%final_height, sp)
      if (.not. batch%level) then
         height(:n) = max(height(:n) - min(batch%terrain(:n), real(plume%release_height, sp)), &
                          0.0_sp)
      end if
      call source_and_image(plume, n, batch%on_ground, batch%x, batch%y, batch%z, height, &
                            concentration, age)
      age(:n) = age(:n)/max(concentration(:n), tiny(age))
   end subroutine low_wind_point

   pure subroutine source_and_image(plume, n, on_ground, x, y, z, height, concentration, aged)
      type(plume_type), intent(in) :: plume
      integer, intent(in) :: n
      logical, intent(in) :: on_ground
      real(sp), intent(in) :: x(n), y(n), z(n), height(n)
      real(sp), intent(out) :: concentration(n), aged(n)
      real(sp) :: square(batch_length), stretch, size_squared, reflection

      stretch = real(plume%growth%horizontal/plume%growth%vertical, sp)
      size_squared = real(plume%initial_square, sp)
      reflection = real(plume%reflection, sp)
      concentration = 0
      aged = 0
      square(:n) = max(y**2 + (stretch*(height - z))**2 + size_squared, least_square - x**2, 0.0_sp)
      call add_puffs_of_all_ages(n, plume%growth, plume%wind_speed, &
                                 merge(1 + reflection, 1.0_sp, on_ground), x, square, &
                                 concentration, aged)
      if (on_ground) return
      square(:n) = max(y**2 + (stretch*(height + z))**2 + size_squared, least_square - x**2, 0.0_sp)
      call add_puffs_of_all_ages(n, plume%growth, plume%wind_speed, reflection, x, square, &
                                 concentration, aged)
   end subroutine source_and_image

   !> An area, as a sum of points. Its cells are halved until they are small against their distance
   !> from each receptor of a tile, and against the angle over which the wind's effect changes.
   pure subroutine low_wind_area(plume, batch, concentration, age)
      type(plume_type), intent(in) :: plume
      type(receptor_batch), intent(in) :: batch
      real(sp), intent(out) :: concentration(batch_length)  !< For a rate of 1, before decay
      real(sp), intent(out) :: age(batch_length)  !< The mean of what arrives [s]
      type(area_sum) :: total
      integer :: first, last, i

      associate (growth => plume%growth)
         total%fineness = real(1/max(1.0_wp, plume%wind_speed/(2.5_wp*growth%horizontal))**2, sp)
         do last = lanes, lanes*batch%tiles, lanes
            first = last - lanes + 1
            total%x = batch%x(first:last)
            total%y = batch%y(first:last)
            total%z = batch%z(first:last)
            total%clearance = (real(growth%horizontal/growth%vertical, sp) &
                               *(real(plume%axis%final_height, sp) - total%z))**2
            total%clearance = total%clearance + real(plume%initial_square, sp)
            total%count = 0
            total%concentration = 0
            total%aged = 0
            do i = 1, plume%piece_count
               call add_cell(plume, plume%pieces(i), total)
            end do
            call evaluate(plume, total)
            concentration(first:last) = real(plume%flux_per_rate, sp)*total%concentration
            age(first:last) = total%aged/max(total%concentration, tiny(age))
         end do
      end associate
   end subroutine low_wind_area

   pure recursive subroutine add_cell(plume, cell, total)
      type(plume_type), intent(in) :: plume
      type(trapezoid), intent(in) :: cell
      type(area_sum), intent(inout) :: total
      real(sp), parameter :: enough_for_two_nodes = 0.1_sp  ! Of the square of the allowed size
      type(trapezoid) :: half
      real(sp) :: x, y, along, across, allowed(lanes)
      real(wp) :: middle(2)
      integer :: side

      x = real(sum(cell%x)/2, sp)
      y = real(sum(cell%lower + cell%upper)/4, sp)
      along = real((cell%x(2) - cell%x(1))**2 + max((cell%lower(2) - cell%lower(1))**2, &
                                                    (cell%upper(2) - cell%upper(1))**2), sp)
      across = real(maxval(cell%upper - cell%lower)**2, sp)
      allowed = total%fineness*max((total%x - x)**2 + (total%y - y)**2 + total%clearance, &
                                   least_square)
      if (count(allowed < along + across) == 0) then
         call add_nodes(plume, cell, &
                        merge(2, 3, count(enough_for_two_nodes*allowed < along) == 0), &
                        merge(2, 3, count(enough_for_two_nodes*allowed < across) == 0), total)
         return
      end if
      middle = (cell%lower + cell%upper)/2
      do side = 1, 2
         half = cell
         if (along >= across) then
            half%x(side) = sum(cell%x)/2
            half%lower(side) = sum(cell%lower)/2
            half%upper(side) = sum(cell%upper)/2
         else if (side == 1) then
            half%lower = middle
         else
            half%upper = middle
         end if
         call add_cell(plume, half, total)
      end do
   end subroutine add_cell

   pure subroutine add_nodes(plume, cell, along, across, total)
      type(plume_type), intent(in) :: plume
      type(trapezoid), intent(in) :: cell
      integer, intent(in) :: along, across  !< 2 or 3 nodes
      type(area_sum), intent(inout) :: total
      real(wp), parameter :: places(3, 2:3) = (1 + reshape([[-1, 1, 0]/sqrt(3.0_wp), &
                                                            [-1, 0, 1]*sqrt(0.6_wp)], [3, 2]))/2
      real(wp), parameter :: weights(3, 2:3) = reshape([9, 9, 0, 5, 8, 5], [3, 2])/18.0_wp
      real(wp) :: t, length, lower, width
      integer :: i, j

      length = cell%x(2) - cell%x(1)
      do i = 1, along
         t = places(i, along)
         lower = cell%lower(1) + t*(cell%lower(2) - cell%lower(1))
         width = cell%upper(1) + t*(cell%upper(2) - cell%upper(1)) - lower
         do j = 1, across
            if (total%count == batch_tiles) call evaluate(plume, total)
            total%count = total%count + 1
            total%dx(:, total%count) = total%x - real(cell%x(1) + t*length, sp)
            total%dy(:, total%count) = total%y - real(lower + places(j, across)*width, sp)
            total%weight(total%count) = real(weights(i, along)*weights(j, across)*length*width, sp)
         end do
      end do
   end subroutine add_nodes

   pure subroutine evaluate(plume, total)
      type(plume_type), intent(in) :: plume
      type(area_sum), intent(inout) :: total
      real(sp), dimension(lanes, batch_tiles) :: z, height, concentration, aged
      integer :: k

      do k = 1, total%count
         z(:, k) = total%z
         height(:, k) = real(plume%axis%final_height, sp)
      end do
      call source_and_image(plume, lanes*total%count, count(total%z > 0) == 0, total%dx, total%dy, &
                            z, height, concentration, aged)
      do k = 1, total%count
         total%concentration = total%concentration + total%weight(k)*concentration(:, k)
         total%aged = total%aged + total%weight(k)*aged(:, k)
      end do
      total%count = 0
   end subroutine evaluate

end module pyplume_low_wind_kernel_isa
