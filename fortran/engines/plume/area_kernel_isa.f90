!> The plume of an area source at a tile of receptors. Areas ignore terrain.
module pyplume_area_kernel_isa
   use pyplume_area_nodes_isa, only: area_nodes
   use pyplume_gaussian_isa, only: batch_tiles, settled_spreads, vertical_density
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
      real(sp), intent(out) :: concentration(lanes, size(decay_rate))  !< For a rate of 1
      real(sp) :: term(lanes, batch_tiles), scale(lanes), per_metre
      integer :: first, last, row, species

      call nodes%lay(plume%pieces(:plume%piece_count), table, x, y)
      concentration = 0
      do first = 1, nodes%rows, batch_tiles
         last = min(first + batch_tiles - 1, nodes%rows)
         call integrand(plume, table, z, last - first + 1, nodes%distance(:, first:last), &
                        nodes%lower(:, first:last), nodes%upper(:, first:last), &
                        nodes%weight(:, first:last), term)
         do species = 1, size(decay_rate)
            per_metre = real(decay_rate(species)/plume%wind_speed, sp)
            do row = first, last
               if (per_metre > 0) then
                  concentration(:, species) = concentration(:, species) + term(:, row - first + 1) &
                                              *decline(per_metre*nodes%distance(:lanes, row))
               else
                  concentration(:, species) = concentration(:, species) + term(:, row - first + 1)
               end if
            end do
         end do
      end do
      scale = merge(real(plume%flux_per_rate/plume%wind_speed, sp), 0.0_sp, &
                    z <= real(plume%ceiling, sp))
      do species = 1, size(decay_rate)
         concentration(:, species) = concentration(:, species)*scale
      end do
   end subroutine area_plume

   !> Each node's weight times the integrand there.
   pure subroutine integrand(plume, table, receptor_height, rows, distance, lower, upper, weight, &
                             term)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      real(sp), intent(in) :: receptor_height(lanes)
      integer, intent(in) :: rows
      real(sp), dimension(lanes*rows), intent(in) :: distance, lower, upper, weight
      real(sp), intent(out) :: term(lanes*rows)
      real(sp), dimension(lanes*batch_tiles) :: z, height, variance_y, variance_z, density
      real(sp) :: inverse
      integer :: i

      call settled_spreads(plume%axis, table, lanes*rows, distance, variance_y, variance_z)
      do i = 1, lanes*rows
         inverse = 1/sqrt(variance_y(i))
         term(i) = weight(i)*normal_share(lower(i)*inverse, upper(i)*inverse)
         height(i) = real(plume%axis%final_height, sp)
      end do
      do i = 1, rows
         z(lanes*(i - 1) + 1:lanes*i) = receptor_height
      end do
      call vertical_density(rows, plume%lid, plume%reflection, &
                            count(receptor_height > 0) == 0, z, height, &
                            variance_z, term, density)
      term = term*density(:lanes*rows)
   end subroutine integrand

end module pyplume_area_kernel_isa
