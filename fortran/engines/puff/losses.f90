!> What a puff loses in one step: chemistry and decay first, then rain, then the ground.
module pyplume_puff_losses
   use pyplume_case, only: case_type
   use pyplume_convective_draughts, only: draughts
   use pyplume_kernels_sse2, only: draught_density, vertical_density
   use pyplume_kinds, only: sp, wp
   use pyplume_mass_balance, only: dry_deposited, formed, transformed, wet_deposited
   use pyplume_puff, only: above, below, puff
   use pyplume_puff_rules, only: local_air, puff_rules
   use pyplume_receptor_tiles, only: lanes
   implicit none(type, external)
   private
   public :: apply_losses

contains

   pure subroutine apply_losses(study, rules, air, p, split, variance_z, duration, count, mass, &
                                washed, rinsed, balance)
      type(case_type), intent(in) :: study
      type(puff_rules), intent(in) :: rules
      type(local_air), intent(in) :: air
      type(puff), intent(in) :: p  !< At the end of the step
      type(draughts), intent(in) :: split  !< If it has them in profiles
      real(wp), intent(in) :: variance_z(3)  !< Turbulent, at its start, middle and end [m2]
      real(wp), intent(in) :: duration  !< [s]
      real(wp), intent(in) :: count  !< How many such puffs this one stands for
      real(wp), intent(inout) :: mass(:, :)  !< By species, below and above the lid [g]
      real(wp), intent(out) :: washed(:, :)  !< What the rain took of each [g]
      real(wp), intent(out) :: rinsed(:, :)  !< What it left [g]
      real(wp), intent(inout) :: balance(:, :)  !< By entry and species [g]
      real(wp) :: density, lost, axis, rise_variance
      integer :: s

      if (rules%reacts) call react(study, air, p, duration, count, mass, balance)
      density = 0
      if (any(air%dry_velocity > 0) .and. .not. p%aloft) then
         axis = merge(air%filled%height, p%height, rules%profiles)
         rise_variance = merge(air%filled%rise_variance, p%rise_variance, rules%profiles)
         density = ground_density(p, axis, rise_variance, split, variance_z)
      end if
      washed = 0
      do s = 1, size(mass, 1)
         if (study%species(s)%decay_rate > 0) then
            lost = 1 - exp(-study%species(s)%decay_rate*duration)
            balance(transformed, s) = balance(transformed, s) + count*lost*sum(mass(s, :))
            mass(s, :) = (1 - lost)*mass(s, :)
         end if
         if (air%washout(s) > 0) then
            washed(s, :) = (1 - exp(-air%washout(s)*duration))*mass(s, :)
            balance(wet_deposited, s) = balance(wet_deposited, s) + count*sum(washed(s, :))
            mass(s, :) = mass(s, :) - washed(s, :)
         end if
         rinsed(s, :) = mass(s, :)
         if (density*air%dry_velocity(s) > 0) then
            lost = mass(s, below)*(1 - exp(-merge(air%depletion(s), 1.0_wp, p%mixed) &
                                           *air%dry_velocity(s)*density*duration))
            balance(dry_deposited, s) = balance(dry_deposited, s) + count*lost
            mass(s, below) = mass(s, below) - lost
         end if
      end do
   end subroutine apply_losses

   !> The scheme sees each puff's own concentration, as if it had no neighbours.
   pure subroutine react(study, air, p, duration, count, mass, balance)
      type(case_type), intent(in) :: study
      type(local_air), intent(in) :: air
      type(puff), intent(in) :: p
      real(wp), intent(in) :: duration, count
      real(wp), intent(inout) :: mass(:, :), balance(:, :)
      real(wp), parameter :: box = 3.467_wp  ! The side, in sigmas, of the box that stands for it
      real(wp) :: depth(2), class(2), change(size(mass, 1))
      integer :: part

      depth = [min(box*p%sigma_z(), p%lid), max(p%top - p%reservoir_base(), 1.0_wp)]
      if (p%mixed) depth(below) = p%lid
      if (p%aloft) depth(above) = box*p%sigma_z()
      class = air%hour%stability_class
      if (study%puff%class_aloft > 0) class(above) = study%puff%class_aloft
      do part = below, above
         if (all(mass(:, part) == 0)) cycle
         change = mass(:, part)
         call study%chemistry%react(air%hour, class(part), (box*p%sigma_y())**2*depth(part), &
                                    duration, mass(:, part))
         change = count*(mass(:, part) - change)
         balance(formed, :) = balance(formed, :) + max(change, 0.0_wp)
         balance(transformed, :) = balance(transformed, :) - min(change, 0.0_wp)
      end do
   end subroutine react

   !> The mean over a step of the puff's share per metre of height at the ground [m-1].
   pure real(wp) function ground_density(p, axis, rise_variance, split, variance_z)
      type(puff), intent(in) :: p
      real(wp), intent(in) :: axis, rise_variance  !< [m], [m2]
      type(draughts), intent(in) :: split
      real(wp), intent(in) :: variance_z(3)
      real(sp), dimension(lanes) :: z, height, variance, added, density

      ground_density = 1/p%lid
      if (p%mixed) return
      z = 0
      height = real(axis, sp)
      if (split%time_per_sigma > 0) then
         added = real(rise_variance, sp)
         variance = real(variance_z(1), sp)
         variance(:3) = real(variance_z, sp)
         call draught_density(split, real(p%lid, sp), lanes, .true., z, height, variance, added, &
                              density)
      else
         variance = real(variance_z(1) + rise_variance, sp)
         variance(:3) = real(variance_z + rise_variance, sp)
         call vertical_density(1, p%lid, 1.0_wp, .true., z, height, variance, variance, density)
      end if
      ground_density = sum(density(:3))/3.0_wp
   end function ground_density

end module pyplume_puff_losses
