!> How a puff grows by the similarity plume's laws while the air about it changes.
!>
!> The laws give the spreads after a time in unchanging air. A puff gains what they gain over the
!> same stretch of its age. One that is small for its age, as after a night, counts as younger.
module pyplume_puff_profile_growth
   use pyplume_constants, only: gravity
   use pyplume_convective_draughts, only: draughts
   use pyplume_kernels_sse2, only: draught_gain, draught_skew, free_convection, lateral_variance, &
                                   law_scales, lid_delay, scales_of, share_aloft, stratified_sigma
   use pyplume_kinds, only: sp, wp
   use pyplume_profile_table, only: gradient, sigma_v, sigma_w, wind
   use pyplume_puff, only: puff
   use pyplume_puff_growth, only: even_growth
   use pyplume_puff_profiles, only: filled_air
   use pyplume_similarity_profiles, only: boundary_layer
   implicit none(type, external)
   private
   public :: plan_leg

contains

   !> Set a puff's growth for its next leg. If its air is convective, give it its draughts.
   pure subroutine plan_leg(layer, air, large_eddies, release_height, time, p, split)
      type(boundary_layer), intent(in) :: layer
      type(filled_air), intent(in) :: air
      logical, intent(in) :: large_eddies
      real(wp), intent(in) :: release_height, time  !< [m]; that the leg takes [s]
      type(puff), intent(inout) :: p
      type(draughts), intent(out) :: split
      type(law_scales) :: scales
      real(sp) :: means(size(air%means)), aloft, height, release, frequency
      real(wp) :: later(2), clock, now
      integer :: direction, repeat

      scales = scales_of(layer, air%convective, large_eddies)
      means = real(air%means, sp)
      height = real(air%height, sp)
      release = real(release_height, sp)
      aloft = share_aloft(scales, real(air%centroid, sp))
      frequency = real(sqrt(gravity*max(air%means(gradient), 0.0_wp)/layer%lid_theta), sp)
      if (layer%stable) then  ! The night ends what its buoyancy did at the lid
         p%crossed = .false.
         p%lofting(1) = 0
         p%slumping = 0
      end if
      if (p%crossed .or. layer%urban) frequency = 0
      later = p%variance
      p%held = 0
      do direction = 1, merge(1, 2, p%mixed)
         clock = p%age
         now = law(real(clock, sp))
         do repeat = 1, 4
            if (now <= 1.02_wp*p%variance(direction)) exit
            clock = clock*sqrt(p%variance(direction)/now)
            now = law(real(clock, sp))
         end do
         later(direction) = later(direction) + max(law(real(clock + time, sp)) - now, 0.0_wp)
      end do
      if (p%slumping > 0) then
         later(1) = later(1) + p%slumping**2*((p%age + time)**(4/3.0_wp) - p%age**(4/3.0_wp))
      end if
      p%growing = even_growth(p%variance, later, time)
      if (.not. air%convective .or. p%mixed) return
      split = draughts_of(real(draught_skew(scales, aloft, means(sigma_w)), wp), air%means(sigma_w))
      split%lofting = p%lofting
      p%held = lid_delay(real(p%lofting, sp), real(sqrt(later(2))/air%means(sigma_w), sp))

   contains

      !> The variance in the present direction [m2].
      pure real(wp) function law(t)
         real(sp), intent(in) :: t

         if (air%convective) then  ! The draughts' own spread, and that between them
            law = 0.2_sp*(draught_gain(aloft)**2 + 1)*(means(sigma_w)*t)**2 &
                  + free_convection(scales, aloft, t)**2
            if (direction == 2) return
            law = lateral_variance(scales, means(sigma_v)*t, release, &
                                   min(sqrt(0.8_sp*real(law, sp)), real(layer%lid, sp)))
         else if (direction == 1) then
            law = lateral_variance(scales, means(sigma_v)*t, height, 0.0_sp)
         else
            law = stratified_sigma(scales, t, means(wind)*t, means(sigma_w), frequency, height, &
                                   release)**2
         end if
      end function law

   end subroutine plan_leg

   !> They part as the puff deepens, so that it need not remember how long it has been in them.
   pure type(draughts) function draughts_of(skew, velocity) result(split)
      real(wp), intent(in) :: skew, velocity  !< sigma_w [m s-1]

      call split%divide(skew, velocity)
      split%time_per_sigma = 1/velocity
   end function draughts_of

end module pyplume_puff_profile_growth
