!> The two forms of the similarity plume at a batch of distances: a Gaussian in stratified air, and
!> updraughts and downdraughts in a mixed layer (Cimorelli et al. 2005; Weil et al. 1997).
module pyplume_similarity_forms_isa
   use pyplume_constants, only: gravity
   use pyplume_dividing_streamline, only: streamline_table
   use pyplume_gaussian_isa, only: batch_length
   use pyplume_images_isa, only: add_reflected, share_below
   use pyplume_kinds, only: sp, wp
   use pyplume_profile_table, only: gradient, quantity_count, sigma_v, sigma_w, wind
   use pyplume_receptor_tiles, only: lanes
   use pyplume_similarity_air_isa, only: air_at, air_between
   use pyplume_similarity_laws_isa, only: draught_gain, draught_skew, free_convection, &
                                          lateral_variance, law_scales, lid_delay, scales_of, &
                                          share_aloft, stratified_sigma
   use pyplume_similarity_plume, only: edge_sigmas, lofting_terms, similarity_plume, spread_per_rise
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_vector_math_isa, only: power
   implicit none(type, external)
   private
   public :: places, gaussian_form, convective_form, add_slumping
   public :: density, width, speed, swirl, form_outputs

   !> What a form gives: the crosswind-integrated concentration for 1 g/s [s m-2], sigma_y [m],
   !> and the effective u and sigma_v [m s-1]
   integer, parameter :: density = 1, width = 2, speed = 3, swirl = 4, form_outputs = 4
   real(sp), parameter :: edge = real(edge_sigmas, sp), third = 1/3.0_sp

   !> Receptors as a source sees them [m].
   type :: places
      logical :: level = .true.  !< Every terrain is 0
      logical :: on_ground = .true.  !< Every z is 0
      real(sp) :: z(batch_length) = 0  !< Above their own ground
      real(sp) :: terrain(batch_length) = 0, hill(batch_length) = 0  !< Above the source's ground
   end type places

contains

   !> The layer between a plume's centre and a receptor, at most 2.15 sigmas deep, whose means
   !> stand for the whole profile.
   pure subroutine effective_air(layer, at, n, centre, sigma, ceiling, air)
      type(boundary_layer), intent(in) :: layer
      type(places), intent(in) :: at
      integer, intent(in) :: n
      real(sp), intent(in) :: centre(n), sigma(n), ceiling  !< [m]
      real(sp), intent(out) :: air(batch_length, quantity_count)
      real(sp), parameter :: shallow = 5, lowest = 0.5_sp  ! [m]
      real(sp) :: bottom(batch_length), top(batch_length), receptor, far_side, shallow_top
      integer :: i

      shallow_top = min(shallow, real(layer%lid, sp))
      do i = 1, n
         receptor = at%terrain(i) + at%z(i)
         far_side = min(max(receptor, centre(i) - edge*sigma(i)), centre(i) + edge*sigma(i))
         top(i) = min(max(centre(i), far_side), ceiling)
         top(i) = merge(shallow_top, top(i), max(centre(i), receptor) <= shallow)
         top(i) = max(top(i), lowest + 0.01_sp)
         bottom(i) = merge(lowest, min(centre(i), far_side), max(centre(i), receptor) <= shallow)
         bottom(i) = max(min(bottom(i), 0.99999_sp*top(i)), lowest)
      end do
      call air_between(layer%profile, n, bottom, top, air)
   end subroutine effective_air

   pure subroutine gaussian_form(plume, layer, streamline, at, n, x, height, added, above_lid, out)
      type(similarity_plume), intent(in) :: plume
      type(boundary_layer), intent(in) :: layer
      type(streamline_table), intent(in) :: streamline
      type(places), intent(in) :: at
      integer, intent(in) :: n  !< A multiple of `lanes`
      real(sp), intent(in) :: x(n), height(n)  !< Downwind, and of the plume's axis [m]
      real(sp), intent(in) :: added(n)  !< Buoyancy-induced variance [m2]
      logical, intent(in) :: above_lid  !< It is the part that has crossed the lid
      real(sp), intent(out) :: out(batch_length, form_outputs)
      real(sp), dimension(batch_length) :: theta, sigma, top, level_share, none, ones, low, bare
      real(sp) :: air(batch_length, quantity_count), spread, initial
      type(law_scales) :: scales
      logical :: damped
      integer :: i

      scales = scales_of(layer, .false., plume%large_eddies)
      damped = .not. (above_lid .or. layer%urban)
      call air_at(layer%profile, n, height, air, theta)
      call vertical_spread(.true., sigma)
      top(:n) = max(real(layer%lid, sp), height + edge*sigma(:n))
      if (.not. damped) call vertical_spread(damped, sigma)
      call effective_air(layer, at, n, height, sigma, huge(1.0_sp), air)
      call vertical_spread(damped, sigma)

      initial = real(plume%initial_variance_y, sp)
      do i = 1, n
         spread = air(i, sigma_v)*x(i)/air(i, wind)
         out(i, width) = sqrt(added(i) + initial &
                              + lateral_variance(scales, spread, height(i), 0.0_sp))
         out(i, speed) = air(i, wind)
         out(i, swirl) = air(i, sigma_v)
      end do

      ! Below the dividing streamline the air goes round the hill, and so stays level.
      level_share(:n) = 0.5_sp
      if (layer%stable .and. .not. at%level) then
         low(:n) = min(at%hill(:n), at%terrain(:n) + height)
         call streamline%heights(n, low, bare)
         low(:n) = min(bare(:n), top(:n))
         call share_below(n, low, height, sigma, top, level_share)
         level_share(:n) = (1 + level_share(:n))/2
      end if
      none(:n) = 0
      ones(:n) = 1/out(:n, speed)
      out(:n, density) = 0
      call add_two_states(at, n, .false., level_share, ones, height, none, sigma, top, &
                          out(:, density))

   contains

      !> From the present `air`: a blend of the elevated and the surface forms.
      pure subroutine vertical_spread(stratified, sigma)
         logical, intent(in) :: stratified
         real(sp), intent(out) :: sigma(batch_length)
         real(sp) :: buoyancy, release, initial, frequency
         integer :: i

         buoyancy = merge(real(gravity, sp), 0.0_sp, stratified)
         release = real(plume%release_height, sp)
         initial = real(plume%initial_variance_z, sp)
         do i = 1, n
            frequency = sqrt(buoyancy*max(air(i, gradient), 0.0_sp)/theta(i))
            sigma(i) = stratified_sigma(scales, x(i)/air(i, wind), x(i), air(i, sigma_w), &
                                        frequency, height(i), release)
            sigma(i) = sqrt(added(i) + initial + sigma(i)**2 + 1e-8_sp)
         end do
      end subroutine vertical_spread

   end subroutine gaussian_form

   pure subroutine convective_form(plume, layer, at, n, x, rise, out)
      type(similarity_plume), intent(in) :: plume
      type(boundary_layer), intent(in) :: layer
      type(places), intent(in) :: at
      integer, intent(in) :: n  !< A multiple of `lanes`
      real(sp), intent(in) :: x(n), rise(n)  !< [m]
      real(sp), intent(out) :: out(batch_length, form_outputs)
      real(sp), dimension(batch_length) :: centre, added, first, lids, halves, delay, height
      real(sp), dimension(batch_length, 2) :: sigma, lift, share
      real(sp) :: air(batch_length, quantity_count)
      real(sp) :: lid, start, turn, turn_height, per_metre, release, initial, spread, loft(3)
      type(law_scales) :: scales
      integer :: i, j

      scales = scales_of(layer, .true., plume%large_eddies)
      lid = real(layer%lid, sp)
      start = real(plume%start_height, sp)
      turn = real(plume%turning_distance, sp)
      turn_height = real(plume%turning_height, sp)
      per_metre = real(1/(layer%mixing_distance - plume%turning_distance), sp)
      do i = 1, n
         centre(i) = merge(min(start + rise(i), lid), turn_height + (lid/2 - turn_height) &
                           *min((x(i) - turn)*per_metre, 1.0_sp), x(i) < turn)
         added(i) = (real(spread_per_rise, sp)*rise(i))**2
      end do
      call air_at(layer%profile, n, centre, air)
      air(:n, sigma_w) = real(plume%sigma_w, sp)
      call draughts(sigma, lift, share)
      first(:n) = (sigma(:n, 1) + sigma(:n, 2))/2
      call effective_air(layer, at, n, centre, first, lid, air)
      call draughts(sigma, lift, share)

      release = real(plume%release_height, sp)
      initial = real(plume%initial_variance_y, sp)
      loft = real(lofting_terms(plume, layer), sp)
      do i = 1, n
         spread = air(i, sigma_v)*x(i)/air(i, wind)
         out(i, width) = sqrt(added(i) + initial &
                              + lateral_variance(scales, spread, release, first(i)))
         out(i, speed) = air(i, wind)
         out(i, swirl) = air(i, sigma_v)
         delay(i) = lid_delay(loft, x(i)*real(1/plume%wind_speed, sp))
      end do
      lids(:n) = lid
      halves(:n) = 0.5_sp
      out(:n, density) = 0
      do j = 1, 2
         height(:n) = start + rise + lift(:n, j)
         share(:n, j) = share(:n, j)/out(:n, speed)
         call add_two_states(at, n, .true., halves, share(:, j), height, delay, sigma(:, j), lids, &
                             out(:, density))
      end do

   contains

      !> From the present `air`: the spread, the climb and the share of each kind of draught.
      pure subroutine draughts(sigma, lift, share)
         real(sp), dimension(batch_length, 2), intent(out) :: sigma, lift, share
         real(sp) :: initial, aloft, skew, root, t, base, scale
         integer :: i

         initial = real(plume%initial_variance_z, sp)
         do i = 1, n
            aloft = share_aloft(scales, centre(i))
            skew = draught_skew(scales, aloft, air(i, sigma_w))
            root = sqrt(skew**2 + 0.8_sp)
            t = x(i)/air(i, wind)
            lift(i, 1) = air(i, sigma_w)*t/2*(skew + root)
            lift(i, 2) = -air(i, sigma_w)*t*0.4_sp/(skew + root)
            share(i, 2) = (1 + skew/root)/2
            share(i, 1) = 1 - share(i, 2)
            base = added(i) + initial + free_convection(scales, aloft, t)**2 + 1e-8_sp
            scale = draught_gain(aloft)
            sigma(i, 1) = sqrt(base + (scale*lift(i, 1))**2)
            sigma(i, 2) = sqrt(base + (scale*lift(i, 2))**2)
         end do
      end subroutine draughts

   end subroutine convective_form

   !> Widen a plume by its buoyancy's spreading against the lid.
   pure subroutine add_slumping(plume, n, x, sigma_y)
      type(similarity_plume), intent(in) :: plume
      integer, intent(in) :: n
      real(sp), intent(in) :: x(n)  !< [m]
      real(sp), intent(inout) :: sigma_y(n)  !< [m]

      if (plume%slumping == 0) return
      sigma_y = sqrt(sigma_y**2 + real(plume%slumping**2, sp)*power(x, 4*third))
   end subroutine add_slumping

   !> Add a blend of a plume that stays level and one that follows the ground.
   pure subroutine add_two_states(at, n, trapped, level_share, weight, height, delay, sigma, lid, &
                                  total)
      type(places), intent(in) :: at
      integer, intent(in) :: n
      logical, intent(in) :: trapped  !< Nothing is above the lid; else the lid is not felt there
      real(sp), dimension(n), intent(in) :: level_share, weight, height, delay, sigma, lid
      real(sp), intent(inout) :: total(n)
      real(sp), parameter :: far_above = 1e7_sp  ! [m]
      real(sp), dimension(batch_length) :: z, raised, top, part
      real(sp) :: beyond

      beyond = merge(0.0_sp, 1.0_sp, trapped)
      part(:n) = weight*merge(beyond, 1.0_sp, at%z(:n) > lid)
      top(:n) = merge(far_above, lid, at%z(:n) > lid)
      if (.not. at%level) part(:n) = part(:n)*(1 - level_share)
      call add_reflected(n/lanes, at%on_ground, part, at%z, height, delay, sigma, top, total)
      if (at%level) return
      z(:n) = at%terrain(:n) + at%z(:n)
      raised(:n) = height - min(z(:n), 0.0_sp)
      part(:n) = weight*level_share*merge(beyond, 1.0_sp, z(:n) > lid)
      top(:n) = merge(far_above, lid - min(z(:n), 0.0_sp), z(:n) > lid)
      call add_reflected(n/lanes, .false., part, z, raised, delay, sigma, top, total)
   end subroutine add_two_states

end module pyplume_similarity_forms_isa
