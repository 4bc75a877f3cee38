!> Splits the puffs that shear would tear apart (Scire et al. 2000). The parts share all the mass.
module pyplume_puff_splitting
   use pyplume_atmosphere, only: atmosphere
   use pyplume_constants, only: pi, seconds_per_hour
   use pyplume_kinds, only: wp
   use pyplume_puff, only: above, puff
   use pyplume_split_settings, only: split_settings
   implicit none(type, external)
   private
   public :: has_deep_reservoir, cut_into_slabs, is_torn, scatter

   real(wp), parameter :: ring_radius = 1.2_wp  !< In sigma_y

contains

   !> Whether a well-mixed puff's lid has fallen so far that the air above it goes its own way.
   pure logical function has_deep_reservoir(settings, p, mass)
      type(split_settings), intent(in) :: settings
      type(puff), intent(in) :: p
      real(wp), intent(in) :: mass(:, :)  !< By species, below and above the lid [g]

      has_deep_reservoir = p%mixed .and. p%may_split .and. any(mass(:, above) /= 0) &
                           .and. p%lid >= settings%lowest_lid &
                           .and. p%lid <= settings%lid_ratio*p%top
   end function has_deep_reservoir

   !> Each slab is half as high as the one above. The lowest has all that is under the lid.
   pure subroutine cut_into_slabs(settings, p, mass, parts, masses)
      type(split_settings), intent(in) :: settings
      type(puff), intent(in) :: p
      real(wp), intent(in) :: mass(:, :)
      type(puff), allocatable, intent(out) :: parts(:)  !< From the top down
      real(wp), allocatable, intent(out) :: masses(:, :, :)
      real(wp) :: base
      integer :: i, n

      base = p%reservoir_base()
      n = 1
      do while (n < settings%slabs .and. p%top/2.0_wp**n > base)
         n = n + 1
      end do
      allocate (parts(n), source=p)
      allocate (masses(size(mass, 1), 2, n), source=0.0_wp)
      parts%may_split = .false.
      do i = 1, n
         parts(i)%top = p%top/2.0_wp**(i - 1)
         if (i < n) parts(i)%floor = parts(i)%top/2
         masses(:, above, i) = mass(:, above)*(parts(i)%top - max(parts(i)%floor, base)) &
                               /max(p%top - base, tiny(base))
      end do
      masses(:, :, n) = mass - sum(masses(:, :, :n - 1), dim=3)
   end subroutine cut_into_slabs

   !> Whether a wide puff's edge moves away from its centre.
   pure logical function is_torn(settings, sky, step, p, mass)
      type(split_settings), intent(in) :: settings
      class(atmosphere), intent(in) :: sky
      integer, intent(in) :: step
      type(puff), intent(in) :: p
      real(wp), intent(in) :: mass(:, :)
      integer, parameter :: probes = 8
      real(wp) :: sigma, layer(2), centre(2), outward(2), edge(2), width
      integer :: i

      is_torn = .false.
      if (.not. settings%horizontal) return
      sigma = p%sigma_y()
      width = settings%least_cells*sky%cell_size()
      if (sigma <= width .or. p%generation >= settings%most_generations) return
      layer = p%layer(capped=.true.)
      if (maxval(sum(abs(mass), dim=2)) <= settings%least_concentration*2*pi*sigma**2 &
          *(layer(2) - layer(1))) return
      centre = sky%transport_wind(step, sky%column_at(p%x, p%y), p%height, layer)
      do i = 1, probes
         outward = [cos(2*pi*i/probes), sin(2*pi*i/probes)]
         edge = [p%x, p%y] + ring_radius*sigma*outward
         edge = sky%transport_wind(step, sky%column_at(edge(1), edge(2)), p%height, layer)
         is_torn = dot_product(edge - centre, outward)*seconds_per_hour > settings%shear*width
         if (is_torn) return
      end do
   end function is_torn

   !> Puffs of half the width: one at the centre, and the others on a ring.
   pure subroutine scatter(settings, p, mass, parts, masses)
      type(split_settings), intent(in) :: settings
      type(puff), intent(in) :: p
      real(wp), intent(in) :: mass(:, :)
      type(puff), allocatable, intent(out) :: parts(:)
      real(wp), allocatable, intent(out) :: masses(:, :, :)
      real(wp), parameter :: central_share = 0.205395_wp
      type(puff) :: half
      integer :: i, ring

      half = p
      half%generation = p%generation + 1
      half%birth = 0
      half%growing%table = 0
      half%width = 0
      half%rise_variance = p%rise_variance/4
      half%variance = [p%sigma_y()**2/4, p%sigma_z()**2] - half%rise_variance
      half%least_variance = min(p%least_variance, half%variance)
      ring = nint(settings%parts) - 1
      allocate (parts(ring + 1), source=half)
      allocate (masses(size(mass, 1), 2, ring + 1))
      masses(:, :, 1) = central_share*mass
      do i = 1, ring
         parts(i + 1)%x = p%x + ring_radius*p%sigma_y()*cos(2*pi*i/ring)
         parts(i + 1)%y = p%y + ring_radius*p%sigma_y()*sin(2*pi*i/ring)
         masses(:, :, i + 1) = (1 - central_share)*mass/ring
      end do
   end subroutine scatter

end module pyplume_puff_splitting
