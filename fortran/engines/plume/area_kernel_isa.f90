!> The plume of an area source at a tile of receptors. Areas ignore terrain.
module pyplume_area_kernel_isa
   use pyplume_area_nodes, only: area_nodes
   use pyplume_gaussian_isa, only: batch_length, settled_spreads, vertical_density
   use pyplume_kinds, only: sp, wp
   use pyplume_plume, only: plume_type
   use pyplume_receptor_tiles, only: lanes
   use pyplume_sigma_table, only: sigma_table
   use pyplume_vector_math_isa, only: decline, normal_share
   implicit none(type, external)
   private
   public :: area_plume

contains

   pure subroutine area_plume(plume, table, x, y, z, decay_rate, nodes, concentration)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      real(sp), intent(in) :: x(lanes), y(lanes), z(lanes)  !< Downwind, across and up [m]
      real(wp), intent(in) :: decay_rate(:)  !< By species [s-1]
      type(area_nodes), intent(inout) :: nodes  !< Work space
      real(sp), intent(out) :: concentration(:, :)  !< By lane and species, for a rate of 1
      integer :: last(0:lanes), lane, species

      nodes%count = 0
      last(0) = 0
      do lane = 1, lanes
         if (z(lane) <= plume%ceiling) then
            call nodes%add_receptor(plume%pieces(:plume%piece_count), table, real(x(lane), wp), &
                                    real(y(lane), wp))
         end if
         last(lane) = nodes%count
      end do
      concentration = 0
      if (nodes%count == 0) return
      call weigh_nodes(plume, table, z, last, nodes)
      do species = 1, size(decay_rate)
         associate (per_metre => real(decay_rate(species)/plume%wind_speed, sp))
            do lane = 1, lanes
               associate (weight => nodes%weight(last(lane - 1) + 1:last(lane)), &
                          distance => nodes%distance(last(lane - 1) + 1:last(lane)))
                  if (per_metre > 0) then
                     concentration(lane, species) = sum(weight*decline(per_metre*distance))
                  else
                     concentration(lane, species) = sum(weight)
                  end if
               end associate
            end do
         end associate
      end do
      concentration = concentration*real(plume%flux_per_rate/plume%wind_speed, sp)
   end subroutine area_plume

   !> Multiply each node's weight by the integrand there.
   pure subroutine weigh_nodes(plume, table, receptor_height, last, nodes)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      real(sp), intent(in) :: receptor_height(lanes)
      integer, intent(in) :: last(0:lanes)  !< Each receptor's last node
      type(area_nodes), intent(inout) :: nodes
      real(sp), dimension(batch_length) :: distance, z, height, variance_y, variance_z, density
      real(sp) :: inverse
      integer :: start, n, padded, lane, i

      height = real(plume%axis%final_height, sp)
      z = 0
      do start = 0, nodes%count - 1, batch_length
         n = min(batch_length, nodes%count - start)
         padded = lanes*((n - 1)/lanes + 1)
         distance(:n) = nodes%distance(start + 1:start + n)
         distance(n + 1:padded) = distance(n)
         do lane = 1, lanes
            z(max(last(lane - 1) - start, 0) + 1:min(last(lane) - start, n)) = receptor_height(lane)
         end do
         call settled_spreads(plume%axis, table, padded, distance, variance_y, variance_z)
         call vertical_density(padded/lanes, plume%lid, all(receptor_height == 0), z, height, &
                               variance_z, distance, density)
         !GCC$ ivdep
         do i = 1, n
            inverse = 1/sqrt(variance_y(i))
            nodes%weight(start + i) = nodes%weight(start + i)*density(i) &
                                      *normal_share(nodes%lower(start + i)*inverse, &
                                                    nodes%upper(start + i)*inverse)
         end do
      end do
   end subroutine weigh_nodes

end module pyplume_area_kernel_isa
