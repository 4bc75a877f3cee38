!> A puff's spreads and its vertical distribution at many points along its sweep.
module pyplume_puff_section_isa
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_building_wake, only: building_wake
   use pyplume_convective_draughts, only: draughts
   use pyplume_gaussian_isa, only: batch_length, fetch_rows, vertical_density
   use pyplume_images_isa, only: add_reflected
   use pyplume_kinds, only: sp, wp
   use pyplume_puff, only: birth, no_lid, rise_knots
   use pyplume_receptor_tiles, only: lanes
   use pyplume_sigma_table, only: lateral, nearest_node, row_length, sigma_table, vertical
   use pyplume_similarity_laws_isa, only: lid_delay
   use pyplume_sweep, only: gaussian_aloft, out_of_range, sweep, uniform_layer
   implicit none(type, external)
   private
   public :: sections, grow_sections, mend_sections, puff_density, draught_density

   type :: sections
      real(sp), dimension(batch_length) :: s  !< Along the sweep from its start [m]
      real(sp), dimension(batch_length) :: variance_y, variance_z  !< By turbulence [m2]
      real(sp), dimension(batch_length) :: rise_variance  !< [m2]
      real(sp), dimension(batch_length) :: height  !< Above the source's ground [m]
   end type sections

contains

   !> Fill in the first n sections from their `s`, as for a puff that is far from its source.
   pure subroutine grow_sections(path, table, n, at)
      type(sweep), intent(in) :: path
      type(sigma_table), intent(in) :: table
      integer, intent(in) :: n
      type(sections), intent(inout) :: at
      real(sp) :: lowest, highest

      lowest = -path%sigma_y(1)
      highest = path%length + path%sigma_y(2)
      at%rise_variance(:n) = path%rise_variance
      at%height(:n) = path%height
      call grow_on_curve(path, table, 1, path%far_start > lowest .or. path%strip, n, at%s, &
                         at%variance_y)
      call grow_on_curve(path, table, 2, path%layer /= uniform_layer, n, at%s, at%variance_z)
      if (path%far_start >= highest) return
      call grow_with_time(path, n, at%s, at%variance_y, at%variance_z)
      at%variance_y(:n) = max(at%variance_y(:n), path%least(1))
      at%variance_z(:n) = max(at%variance_z(:n), path%least(2))
   end subroutine grow_sections

   pure subroutine grow_on_curve(path, table, direction, needed, n, s, variance)
      type(sweep), intent(in) :: path
      type(sigma_table), intent(in) :: table
      integer, intent(in) :: direction, n  !< 1 is lateral, and 2 vertical
      logical, intent(in) :: needed  !< If not, it gets its least
      real(sp), intent(in) :: s(n)
      real(sp), intent(out) :: variance(n)
      real(sp) :: rows(row_length, batch_length), share(batch_length), argument(batch_length)
      real(sp) :: least, scale, rate, offset

      least = path%least(direction)
      scale = path%scale(direction)
      rate = path%rate(direction)
      offset = path%offset(direction)
      if (scale <= 0 .or. .not. needed) then
         variance = least
      else if (path%even) then
         variance = max(scale*max(offset + rate*s, nearest_node)**2, least)
      else
         argument(:n) = rate*s
         call fetch_rows(table%rows, n, argument, offset, rows, share)
         if (direction == 1) then
            variance = max(scale*(rows(lateral, :n) + share(:n)*rows(lateral + 1, :n)), least)
         else
            variance = max(scale*(rows(vertical, :n) + share(:n)*rows(vertical + 1, :n)), least)
         end if
      end if
   end subroutine grow_on_curve

   !> Replace the variances from where the growth at long range begins. On plain arrays this
   !> compiles to blends, where components of a derived type get slow scatter instructions.
   pure subroutine grow_with_time(path, n, s, variance_y, variance_z)
      type(sweep), intent(in) :: path
      integer, intent(in) :: n
      real(sp), intent(in) :: s(n)
      real(sp), intent(inout) :: variance_y(n), variance_z(n)
      real(sp) :: past, far
      integer :: i

      do i = 1, n
         past = s(i) - path%far_start
         far = merge(1.0_sp, 0.0_sp, past >= 0)
         variance_y(i) = far*(path%far_value(1) + path%far_slope(1)*past)**2 &
                         + (1 - far)*variance_y(i)
      end do
      if (path%far_slope(2) <= 0) return
      do i = 1, n
         past = s(i) - path%far_start
         far = merge(1.0_sp, 0.0_sp, past >= 0)
         variance_z(i) = far*(path%far_value(2) + path%far_slope(2)*past) + (1 - far)*variance_z(i)
      end do
   end subroutine grow_with_time

   !> Allow for the rise and the wake of a puff that is near its source.
   pure subroutine mend_sections(path, start, table, n, at)
      type(sweep), intent(in) :: path
      type(sigma_table), intent(in) :: table
      type(birth), intent(in) :: start
      integer, intent(in) :: n
      type(sections), intent(inout) :: at
      real(sp) :: scale, place(batch_length), pair(2, batch_length), rise, spread, base, follows
      integer(int64) :: i, knot  ! Shorter ones may wrap, and are loaded one by one

      if (start%rise_distance > 0) then
         scale = real(1/start%rise_distance, sp)
         spread = real(start%spread_per_rise, sp)
         follows = merge(1.0_sp, 0.0_sp, start%gradual)
         base = merge(real(start%start_height, sp), path%height, start%gradual)
         place(:n) = rise_knots*sqrt(max(0.0_sp, min((path%travel + at%s(:n))*scale, 1.0_sp)))
         !GCC$ unroll 4
         do i = 1, n
            knot = int(place(i), int64)
            pair(:, i) = start%rise(knot:knot + 1)
         end do
         !GCC$ ivdep
         do i = 1, n
            rise = pair(1, i) + (place(i) - int(place(i)))*(pair(2, i) - pair(1, i))
            at%rise_variance(i) = (spread*rise)**2
            at%height(i) = base + follows*rise
         end do
      end if
      if (start%wake%acts) call enter_wake(path, start%wake, table, n, at)
   end subroutine mend_sections

   !> Within a wake each spread is the wake's, or that of a point in open air if it is larger.
   pure subroutine enter_wake(path, wake, table, n, at)
      type(sweep), intent(in) :: path
      type(building_wake), intent(in) :: wake
      type(sigma_table), intent(in) :: table
      integer, intent(in) :: n
      type(sections), intent(inout) :: at
      type(sweep) :: from_point
      type(sections) :: free
      real(sp) :: x, cavity, wake_end, y0, y1, z0, z1
      integer :: i

      cavity = real(wake%cavity_end(), sp)
      wake_end = real(wake%wake_end(), sp)
      if (path%travel - path%sigma_y(1) >= wake_end) return
      ! Its spreads are linear in the distance.
      y0 = real(wake%sigma_y_at(wake%cavity_end()), sp)
      z0 = real(wake%sigma_z_at(wake%cavity_end()), sp)
      y1 = (real(wake%sigma_y_at(wake%wake_end()), sp) - y0)/(wake_end - cavity)
      z1 = (real(wake%sigma_z_at(wake%wake_end()), sp) - z0)/(wake_end - cavity)
      from_point = path
      from_point%offset = path%rate*path%travel
      free%s(:n) = at%s(:n)
      call grow_sections(from_point, table, n, free)
      do i = 1, n
         x = path%travel + at%s(i) - cavity
         at%variance_y(i) = merge(max(free%variance_y(i), (y0 + y1*x)**2), at%variance_y(i), &
                                  x < wake_end - cavity)
         at%variance_z(i) = merge(max(free%variance_z(i), (z0 + z1*x)**2), at%variance_z(i), &
                                  x < wake_end - cavity)
         ! There is no cavity model: as for a plume, nothing is given within three building scales.
         at%height(i) = merge(at%height(i), -out_of_range, x >= 0)
      end do
   end subroutine enter_wake

   !> The share of the sweep's mass per metre of height at each receptor [m-1].
   pure subroutine puff_density(path, split, n, at, on_ground, z, elevation, wanted, density)
      type(sweep), intent(in) :: path
      type(draughts), intent(in) :: split  !< Used only if the sweep has them
      integer, intent(in) :: n  !< Whole tiles
      type(sections), intent(in) :: at
      logical, intent(in) :: on_ground  !< Every z is 0
      real(sp), intent(in) :: z(n), elevation(n)  !< Of the receptors [m]
      real(sp), intent(in) :: wanted(n)  !< Where it is 0 the result may be rough
      real(sp), intent(out) :: density(n)
      real(sp), dimension(batch_length) :: height, variance
      real(wp) :: lid

      if (path%layer == uniform_layer) then
         density = 1/(path%lid - path%bottom)
      else
         height(:n) = max(at%height(:n), 0.0_sp)
         if (path%chop >= 0) then
            height(:n) = max(height(:n) - min(elevation - path%elevation, path%chop), 0.0_sp)
         else if (path%sinking > 0) then
            height(:n) = height(:n) - path%sinking*min(elevation - path%elevation, height(:n))
         end if
         lid = merge(no_lid, real(path%lid, wp), path%layer == gaussian_aloft)
         if (path%draught > 0 .and. split%time_per_sigma > 0) then
            call draught_density(split, path%lid, n, on_ground, z, height, at%variance_z, &
                                 at%rise_variance, density)
         else if (path%draught > 0) then
            call skewed_density(path, split, n, at, on_ground, z, height, wanted, density)
         else
            variance(:n) = at%variance_z(:n) + at%rise_variance(:n)
            call vertical_density(n/lanes, lid, 1.0_wp, on_ground, z, height, &
                                  variance, wanted, density)
         end if
      end if
      if (path%birth > 0) density = merge(density, 0.0_sp, at%height(:n) >= 0)
      if (path%bottom > 0) density = merge(density, 0.0_sp, z > path%bottom)
      if (.not. on_ground) density = merge(density, 0.0_sp, z <= path%lid)
   end subroutine puff_density

   !> The similarity plume's updraughts and downdraughts [m-1].
   pure subroutine draught_density(split, lid, n, on_ground, z, height, variance, added, density)
      type(draughts), intent(in) :: split
      real(sp), intent(in) :: lid  !< [m]
      integer, intent(in) :: n  !< Whole tiles
      logical, intent(in) :: on_ground
      real(sp), intent(in) :: z(n), height(n)  !< Of the receptors and of the axis [m]
      real(sp), intent(in) :: variance(n), added(n)  !< By turbulence and by the rise [m2]
      real(sp), intent(out) :: density(n)
      real(sp), dimension(batch_length) :: t, delay, centre, sigma, share, lids
      real(sp) :: lofting(3)
      integer :: draught, i

      lofting = real(split%lofting, sp)
      t(:n) = real(split%time_per_sigma, sp)*sqrt(variance)
      do i = 1, n
         delay(i) = lid_delay(lofting, t(i))
      end do
      lids(:n) = lid
      density = 0
      do draught = 1, 2
         share(:n) = real(split%share(draught), sp)
         centre(:n) = height + real(split%velocity(draught), sp)*t(:n)
         sigma(:n) = sqrt(real(split%variance_factor(draught), sp)*variance + added)
         call add_reflected(n/lanes, on_ground, share, z, centre, delay, sigma, lids, density)
      end do
   end subroutine draught_density

   pure subroutine skewed_density(path, split, n, at, on_ground, z, height, wanted, density)
      type(sweep), intent(in) :: path
      type(draughts), intent(in) :: split
      integer, intent(in) :: n
      type(sections), intent(in) :: at
      logical, intent(in) :: on_ground
      real(sp), intent(in) :: z(n), height(n), wanted(n)
      real(sp), intent(out) :: density(n)
      real(sp), dimension(batch_length) :: centre, variance, part
      real(sp) :: lofting(3), velocity, factor, t, h, held
      integer :: draught, i

      density = 0
      do draught = 1, 2
         lofting = real(split%lofting, sp)
         if (draught == 2) lofting(1) = 0
         velocity = real(split%velocity(draught), sp)
         factor = real(split%variance_factor(draught), sp)
         do i = 1, n
            t = max(path%travel + at%s(i), 0.0_sp)*path%slowness
            h = height(i) + velocity*t
            held = max(path%lid, h - t*lofting(1)/sqrt(lofting(2) + lofting(3)*t**2))
            h = abs(merge(held, h, h > path%lid))
            h = h - 2*path%lid*int(h/(2*path%lid))  ! Mirrored at the ground and at the lid
            centre(i) = min(h, 2*path%lid - h)
            variance(i) = factor*at%variance_z(i) + at%rise_variance(i)
         end do
         call vertical_density(n/lanes, real(path%lid, wp), 1.0_wp, on_ground, z, &
                               centre, variance, wanted, &
                               part)
         density = density + real(split%share(draught), sp)*part(:n)
      end do
   end subroutine skewed_density

end module pyplume_puff_section_isa
