!> What a similarity plume is at a distance: worked out for each receptor, or looked up in a table
!> where the receptors differ only in their place.
module pyplume_similarity_sections_isa
   use pyplume_constants, only: pi
   use pyplume_dividing_streamline, only: streamline_table
   use pyplume_gaussian_isa, only: batch_length
   use pyplume_kinds, only: sp, wp
   use pyplume_receptor_tiles, only: lanes
   use pyplume_sigma_table, only: spread_by_distance
   use pyplume_similarity_forms_isa, only: add_slumping, convective_form, density, form_outputs, &
                                           gaussian_form, places, speed, swirl, width
   use pyplume_similarity_plume, only: similarity_plume, spread_per_rise
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_similarity_rise, only: ratio_nodes
   use pyplume_vector_math_isa, only: binary_log, decline, power, two_to
   implicit none(type, external)
   private
   public :: exact_sections, section_table, section_count
   public :: ring, coherent, slowness, main_density, main_narrowness
   public :: upper_density, upper_narrowness

   !> The meandering share, spread evenly round the source, for 1 g/s [s m-3]; the share that does
   !> not meander; 1/u [s m-1]. Then, for the main plume and for that above the lid, the
   !> crosswind-integrated concentration [s m-2] and 1/sigma_y [m-1].
   integer, parameter :: ring = 1, coherent = 2, slowness = 3, main_density = 4, &
                         main_narrowness = 5, upper_density = 6, upper_narrowness = 7
   integer, parameter :: section_count = 7
   logical, parameter :: by_logarithm(section_count) = &
                         [.true., .false., .false., .true., .false., .true., .false.]

   integer, parameter :: per_octave = 16
   integer, parameter :: most_nodes = 24*per_octave  !< From 1 m to 16,000 km

   !> Cubics between nodes at fixed distances, evenly spaced in the logarithm.
   type, extends(spread_by_distance) :: section_table
      integer :: first = 0, count = 0  !< The first node is at 2**(first / per_octave) m
      real(sp) :: cubics(4, 0:most_nodes, section_count) = 0
   contains
      procedure :: fill
      procedure :: locate
      procedure :: look_up
      procedure :: variance
   end type section_table

contains

   pure subroutine exact_sections(plume, layer, streamline, at, n, distance, out)
      type(similarity_plume), intent(in) :: plume
      type(boundary_layer), intent(in) :: layer
      type(streamline_table), intent(in) :: streamline
      type(places), intent(in) :: at
      integer, intent(in) :: n  !< A multiple of `lanes`
      real(sp), intent(in) :: distance(n)  !< Above 0 [m]
      !> Those of the upper plume are set only if there is one
      real(sp), intent(out) :: out(batch_length, section_count)
      real(sp), dimension(batch_length) :: rise, height, added, meander, upper_meander
      real(sp) :: form(batch_length, form_outputs), crossed

      call rises(plume, n, distance, rise)
      if (plume%convective) then
         call convective_form(plume, layer, at, n, distance, rise, form)
         call add_slumping(plume, n, distance, form(:, width))
      else
         height(:n) = real(plume%start_height, sp) + rise(:n)
         added(:n) = (real(spread_per_rise, sp)*rise(:n))**2
         call gaussian_form(plume, layer, streamline, at, n, distance, height, added, .false., form)
      end if
      crossed = real(plume%crossing%share, sp)
      call meandering(plume, n, distance, form(:, speed), form(:, swirl), meander)
      out(:n, main_density) = (1 - crossed)*form(:n, density)
      out(:n, main_narrowness) = 1/form(:n, width)
      out(:n, slowness) = 1/form(:n, speed)
      out(:n, ring) = out(:n, main_density)
      if (crossed > 0) then
         height(:n) = real(plume%start_height + plume%crossing%rise, sp)
         added(:n) = real((spread_per_rise*plume%crossing%share*plume%crossing%rise)**2, sp)
         call gaussian_form(plume, layer, streamline, at, n, distance, height, added, .true., form)
         call add_slumping(plume, n, distance, form(:, width))
         call meandering(plume, n, distance, form(:, speed), form(:, swirl), upper_meander)
         meander(:n) = meander(:n) + crossed*(upper_meander(:n) - meander(:n))
         out(:n, upper_density) = crossed*form(:n, density)
         out(:n, upper_narrowness) = 1/form(:n, width)
         out(:n, ring) = out(:n, ring) + out(:n, upper_density)
      end if
      out(:n, ring) = out(:n, ring)*meander(:n)/(real(2*pi, sp)*distance)
      out(:n, coherent) = 1 - meander(:n)
   end subroutine exact_sections

   !> The share that goes every way alike, which grows to 1 within days. It starts as the share of
   !> the wind's energy that is random, or as the chance of a gust stronger than the mean wind. The
   !> first counts twice the swings that sigma_y already holds.
   pure subroutine meandering(plume, n, distance, u, sigma_v, share)
      type(similarity_plume), intent(in) :: plume
      integer, intent(in) :: n
      real(sp), dimension(n), intent(in) :: distance, u, sigma_v
      real(sp), intent(out) :: share(n)
      real(sp), parameter :: day = 86400  ! [s]
      real(sp) :: age(batch_length), lost(batch_length)

      age(:n) = distance/(u*day)
      lost(:n) = 1 - decline(age(:n))
      lost(:n) = merge(age(:n)*(1 - age(:n)/2), lost(:n), age(:n) < 0.01_sp)
      if (plume%meanders_by_energy) then
         share = min((2*sigma_v**2 + max(0.01_sp, u**2 - 2*sigma_v**2)*lost(:n))/u**2, 1.0_sp)
      else
         share = decline(min(u**2/(2*sigma_v**2), 40.0_sp))
         share = share + (1 - share)*lost(:n)
      end if
   end subroutine meandering

   !> The path's `rise_at` for many distances. In a mixed layer it may never level off.
   pure subroutine rises(plume, n, x, rise)
      type(similarity_plume), intent(in) :: plume
      integer, intent(in) :: n
      real(sp), intent(in) :: x(n)
      real(sp), intent(out) :: rise(n)
      real(sp) :: ratio(0:ratio_nodes + 1), linear, quadratic, per_metre, final, last, place
      integer :: i, k

      if (allocated(plume%tower_path)) then
         do i = 1, n
            rise(i) = real(plume%tower_path%rise_at(real(x(i), wp)), sp)
         end do
         return
      end if
      rise = 0
      if (plume%path%final_rise == 0) return
      linear = real(plume%path%linear, sp)
      quadratic = real(plume%path%quadratic, sp)
      rise = power((linear + quadratic*x)*x, 1/3.0_sp)
      if (plume%convective) then
         rise = min(rise, real(plume%highest_rise, sp))
         return
      end if
      ratio = real(plume%path%ratio, sp)
      per_metre = real(plume%path%nodes_per_metre, sp)
      final = real(plume%path%final_rise, sp)
      last = real(plume%path%final_distance, sp)
      do i = 1, n
         place = min(rise(i)*per_metre, real(ratio_nodes, sp))
         k = int(place)
         rise(i) = rise(i)*min(ratio(k) + (place - k)*(ratio(k + 1) - ratio(k)), 1.0_sp)
         rise(i) = merge(min(rise(i), final), final, x(i) < last)
      end do
   end subroutine rises

   !> Make the table for receptors like those of `at`, which must all be alike.
   pure subroutine fill(self, plume, layer, streamline, at, nearest, farthest)
      class(section_table), intent(inout) :: self
      type(similarity_plume), intent(in) :: plume
      type(boundary_layer), intent(in) :: layer
      type(streamline_table), intent(in) :: streamline
      type(places), intent(in) :: at
      real(sp), intent(in) :: nearest, farthest  !< [m]
      real(sp) :: distance(batch_length), batch(batch_length, section_count)
      real(sp) :: nodes(most_nodes + lanes, section_count)
      integer :: done, n, i, kind, kinds, total

      kinds = merge(upper_narrowness, main_narrowness, plume%crossing%share > 0)
      self%first = floor(per_octave*binary_log(max(nearest, 0.9_sp)))
      self%count = ceiling(per_octave*binary_log(max(farthest, nearest, 1.0_sp))) - self%first + 1
      self%count = min(self%count, most_nodes - 3)
      total = lanes*((self%count + 2)/lanes + 1)
      do done = 0, total - 1, batch_length
         n = min(total - done, batch_length)
         do i = 1, n
            distance(i) = two_to(real(self%first + done + i - 2, sp)/per_octave)
         end do
         call exact_sections(plume, layer, streamline, at, n, distance, batch)
         do kind = 1, kinds
            if (by_logarithm(kind)) then
               nodes(done + 1:done + n, kind) = -log(2.0_sp)*binary_log(batch(:n, kind) + 1e-24_sp)
            else
               nodes(done + 1:done + n, kind) = batch(:n, kind)
            end if
         end do
      end do
      do kind = 1, kinds
         call fit_cubics(self%count, nodes(:, kind), self%cubics(:, :, kind))
      end do
   end subroutine fill

   !> Each interval takes the cubic through its own nodes and their two neighbours.
   pure subroutine fit_cubics(n, nodes, cubics)
      integer, intent(in) :: n
      real(sp), intent(in) :: nodes(0:n + 2)
      real(sp), intent(out) :: cubics(4, n)
      real(sp) :: second, third
      integer :: i

      do i = 1, n
         second = (nodes(i - 1) + nodes(i + 1))/2 - nodes(i)
         third = (nodes(i + 2) - nodes(i - 1))*(1/6.0_sp) + (nodes(i) - nodes(i + 1))/2
         cubics(1, i) = nodes(i)
         cubics(2, i) = nodes(i + 1) - nodes(i) - second - third
         cubics(3, i) = second
         cubics(4, i) = third
      end do
   end subroutine fit_cubics

   !> A distance outside the table takes its end.
   pure subroutine locate(self, n, square, row, share)
      class(section_table), intent(in) :: self
      integer, intent(in) :: n
      real(sp), intent(in) :: square(n)  !< Of the distance, which saves its root [m2]
      integer, intent(out) :: row(n)
      real(sp), intent(out) :: share(n)  !< Of the way to the next row
      real(sp) :: first, last, place
      integer :: i

      first = real(self%first, sp)
      last = self%count - 0.001_sp
      do i = 1, n
         place = min(max((per_octave/2)*binary_log(max(square(i), 0.5_sp)) - first, 0.0_sp), last)
         row(i) = int(place)
         share(i) = place - row(i)
      end do
   end subroutine locate

   pure subroutine look_up(self, kind, n, row, share, values)
      class(section_table), intent(in) :: self
      integer, intent(in) :: kind, n
      integer, intent(in) :: row(n)
      real(sp), intent(in) :: share(n)
      real(sp), intent(out) :: values(n)

      call evaluate(self%cubics(:, :, kind), by_logarithm(kind), n, row, share, values)
   end subroutine look_up

   pure subroutine evaluate(cubics, logarithmic, n, row, share, values)
      real(sp), intent(in) :: cubics(4, 0:most_nodes)
      logical, intent(in) :: logarithmic
      integer, intent(in) :: n
      integer, intent(in) :: row(n)
      real(sp), intent(in) :: share(n)
      real(sp), intent(out) :: values(n)
      real(sp) :: c(4, batch_length)
      integer :: i

      !GCC$ unroll 4
      do i = 1, n
         c(:, i) = cubics(:, row(i))
      end do
      do i = 1, n
         values(i) = c(1, i) + share(i)*(c(2, i) + share(i)*(c(3, i) + share(i)*c(4, i)))
      end do
      if (logarithmic) then
         values = decline(values)
      else
         values = max(values, 0.0_sp)
      end if
   end subroutine evaluate

   !> sigma_y**2 of the main plume, roughly, whichever direction is asked for [m2].
   pure real(wp) function variance(self, direction, distance)
      class(section_table), intent(in) :: self
      integer, intent(in) :: direction
      real(wp), intent(in) :: distance
      real(sp) :: place, part
      integer :: bits

      ! The logarithm from the bits and a parabola, within 0.008: it only sizes an area's panels.
      bits = transfer(max(real(distance, sp), 0.5_sp), bits) - transfer(1.0_sp, bits)
      part = ibits(bits, 0, 23)*2.0_sp**(-23)
      place = per_octave*(bits*2.0_sp**(-23) + 0.3466_sp*part*(1 - part)) - self%first
      place = min(max(place, 0.0_sp), self%count - 0.001_sp)
      associate (c => self%cubics(:, int(place), main_narrowness))
         variance = 1/(c(1) + (place - int(place))*c(2))**2
      end associate
   end function variance

end module pyplume_similarity_sections_isa
