!> How plumes and puffs spread in a boundary layer (Cimorelli et al. 2005; Weil et al. 1997).
!> Each law gives the spread after a time in unchanging air.
module pyplume_similarity_laws_isa
   use pyplume_constants, only: pi
   use pyplume_eddy_sizes, only: buoyancy_eddy, eddy_per_height, grass, ground_damping, &
                                 mixed_layer_eddy
   use pyplume_kinds, only: sp, wp
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_vector_math_isa, only: power
   implicit none(type, external)
   private
   public :: law_scales, scales_of, lateral_variance, stratified_sigma
   public :: share_aloft, draught_skew, draught_gain, free_convection, lid_delay

   !> What the laws need of a boundary layer.
   type :: law_scales
      real(sp) :: per_lid, per_length  !< 1 / z_i and 0.7 / |L| [m-1]
      real(sp) :: damping, per_depth  !< Of sigma_y, by the ground
      real(sp) :: least_damping, per_eddy  !< And by the lid [m-1]
      real(sp) :: surface_speed  !< At which sigma_z starts to grow from the ground at night [m s-1]
      real(sp) :: surface_lift  !< Its growth there by day is this times t**2 [m s-2]
      real(sp) :: third_moment  !< Of w in mid-layer, times 5/13 [m3 s-3]
   end type law_scales

contains

   pure type(law_scales) function scales_of(layer, convective, large_eddies) result(scales)
      type(boundary_layer), intent(in) :: layer
      logical, intent(in) :: convective  !< The material is caught in a mixed layer's draughts
      logical, intent(in) :: large_eddies  !< They keep its sigma_y growing

      associate (u => layer%friction_velocity, length => abs(layer%obukhov_length))
         scales%per_lid = real(1/layer%lid, sp)
         scales%per_length = real(0.7_wp/length, sp)
         scales%surface_speed = merge(real(sqrt(2/pi)*u, sp), 0.0_sp, layer%stable)
         scales%surface_lift = real(0.5_wp*u**2/length, sp)
      end associate
      scales%third_moment = real(0.125_wp*(5/13.0_wp)*layer%convective_velocity**3, sp)
      scales%damping = real(ground_damping/merge(layer%lid, layer%mechanical_height, convective), &
                            sp)
      scales%least_damping = merge(0.7_sp, 0.0_sp, convective .and. .not. large_eddies) &
                             *scales%per_lid
      ! The eddies that widen a low plume grow as it deepens. The tenth is fitted to Prairie Grass.
      scales%per_depth = merge(0.1_sp, 0.0_sp, convective .and. large_eddies)
      scales%per_eddy = merge(scales%per_lid/real(2*mixed_layer_eddy, sp), 0.0_sp, &
                              convective .and. large_eddies)
   end function scales_of

   !> [m2]
   pure real(sp) function lateral_variance(scales, spread, height, depth) result(variance)
      type(law_scales), intent(in) :: scales
      real(sp), value :: spread  !< sigma_v t [m]
      real(sp), value :: height  !< Of the release in a mixed layer, and else of the axis [m]
      real(sp), value :: depth  !< sigma_z of its draughts [m]
      real(sp) :: damping

      damping = max(scales%damping/(max(height, real(grass, sp)) + scales%per_depth*depth), &
                    scales%least_damping)
      variance = spread**2*min(power(1 + damping*spread, -0.6_sp), 1/(1 + scales%per_eddy*spread))
   end function lateral_variance

   !> Outside a mixed layer: a blend, by height, of the elevated and the surface forms [m].
   pure real(sp) function stratified_sigma(scales, t, x, sigma_w, frequency, height, release) &
      result(sigma)
      type(law_scales), intent(in) :: scales
      real(sp), value :: t, x  !< Of the travel [s], [m]
      real(sp), value :: sigma_w, frequency  !< [m s-1]; N [s-1]
      real(sp), value :: height, release  !< Of the axis and of the source [m]
      real(sp) :: share

      sigma = sigma_w*t
      sigma = sigma/sqrt(1 + sigma/(real(2*eddy_per_height, sp)*max(release, height, 1e-4_sp)) &
                         + t*frequency/real(2*buoyancy_eddy, sp))
      share = min(height*scales%per_lid, 1.0_sp)
      sigma = share*sigma &
              + (1 - share)*scales%surface_speed*t*power(1 + scales%per_length*x, -1/3.0_sp)
   end function stratified_sigma

   !> 0 at the ground, and 1 above the lowest tenth of a mixed layer.
   pure real(sp) function share_aloft(scales, centroid)
      type(law_scales), intent(in) :: scales
      real(sp), value :: centroid  !< [m]

      share_aloft = min(10*centroid*scales%per_lid, 1.0_sp)
   end function share_aloft

   !> With root = sqrt(skew**2 + 0.8), the draughts' mean velocities are sigma_w (skew +- root) / 2,
   !> and the downdraughts hold (1 + skew / root) / 2 of the mass.
   pure real(sp) function draught_skew(scales, aloft, sigma_w) result(skew)
      type(law_scales), intent(in) :: scales
      real(sp), value :: aloft, sigma_w

      skew = scales%third_moment*aloft/sigma_w**3
   end function draught_skew

   !> A draught's sigma_z over the height by which it has carried its material.
   pure real(sp) function draught_gain(aloft)
      real(sp), value :: aloft

      draught_gain = 2*(0.6_sp + 0.4_sp*aloft)
   end function draught_gain

   !> The sigma_z that free convection adds near the ground [m].
   pure real(sp) function free_convection(scales, aloft, t)
      type(law_scales), intent(in) :: scales
      real(sp), value :: aloft, t

      free_convection = (1 - aloft)*scales%surface_lift*t**2
   end function free_convection

   !> By how much buoyancy, which holds a plume at the lid, lifts its image there [m].
   pure real(sp) function lid_delay(lofting, t)
      real(sp), intent(in) :: lofting(3)  !< From `lofting_terms`
      real(sp), value :: t

      lid_delay = lofting(1)*t/sqrt(lofting(2) + lofting(3)*t**2)
   end function lid_delay

end module pyplume_similarity_laws_isa
